#pragma once

#include <span>

#include "geometry/mesh.hpp"

namespace betti::engine {

/// The mean point of a closed line of nodes, by length. A ground's level passes through its rim's.
geometry::Vec3 loop_centre(const geometry::Mesh& mesh, std::span<const int> loop);

/// Appends the ground beyond `rim`, in triangles that grow geometrically out to 500 times the
/// mesh's radius. It starts at the rim's heights, and is level from three radii on.
///
/// `rim` runs counter-clockwise about the unit vector `outward`. The new triangles do not depend on
/// the mesh's numbering. Throws InputError if the rim, seen along `outward`, crosses itself.
void extend_ground(geometry::Mesh& mesh, std::span<const int> rim, const geometry::Vec3& outward);

}  // namespace betti::engine
