#pragma once

#include <vector>

#include "io/job/settings.hpp"

namespace betti::io {

/// The boxes by which the job's conditions select, apart from those of cracks.
std::vector<meshing::BoxSelector> boxes_of_conditions(const Entry& root);

/// Cuts boxes into a scaled mesh. Lists the faces that they only graze among its repairs.
void cut_boxes(const std::vector<meshing::BoxSelector>& boxes, TaggedMesh& mesh,
               const engine::Control& control);

}  // namespace betti::io
