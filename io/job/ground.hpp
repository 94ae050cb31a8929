#pragma once

#include "io/job/settings.hpp"

namespace betti::io {

/// Whether Betti meshes the ground: the job is a half-space, and gives its level or has no mesh.
bool makes_ground(const Entry& root, bool has_mesh);

/// Whether the job has layers, whose interfaces a mesh may cross.
bool has_layers(const Entry& root);

/// Whether a point lies above the ground that Betti meshes.
bool is_above_ground(const Entry& root, const geometry::Vec3& point);

/// Gives a scaled, quadratic mesh that ground, if it is `wanted`, and cuts it along the interfaces
/// of the layers.
void place_in_ground(const Entry& root, bool wanted, const Grading& grading, TaggedMesh& mesh,
                     const engine::Control& control);

}  // namespace betti::io
