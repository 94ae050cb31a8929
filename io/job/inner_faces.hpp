#pragma once

#include <vector>

#include "io/job/materials.hpp"

namespace betti::io {

/// Whether the job has cracks, layers, or keys that name regions.
bool has_inner_faces(const Entry& root);

/// Gives a scaled mesh the job's ground, interfaces, `boxes` and cracks. `outlines` replace those
/// of the job, unless empty. With cracks the mesh must be quadratic; they meet `grading` and the
/// job's sizes.
TaggedMesh with_inner_faces(const Entry& root, TaggedMesh mesh, const Staging& staging,
                            const std::vector<meshing::BoxSelector>& boxes,
                            const std::vector<engine::CrackOutline>& outlines, Grading grading,
                            const engine::Control& control);

}  // namespace betti::io
