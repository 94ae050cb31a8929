#pragma once

#include <vector>

#include "io/job/settings.hpp"

namespace betti::io {

/// The items of "cracks". Their `condition` is not set.
std::vector<engine::CrackOutline> read_crack_outlines(const Entry& root);

/// The triangles that conditions with "crack": true select, ascending.
std::vector<int> meshed_cracks(const Entry& root, const TaggedMesh& mesh);

/// Where triangles are curved and large beside a crack, they miss the true surface by too much of
/// its depth. These samples ask for smaller ones. `mesh` is `scale` times as small as the job.
std::vector<SizeSample> sizes_round_cracks(const Entry& root, const geometry::Mesh& mesh,
                                           double scale);

/// Gives the cracks' conditions their triangles. `outlines` replace the job's, unless empty.
void place_cracks(const TaggedMesh& mesh, const std::vector<engine::CrackOutline>& outlines,
                  engine::Problem& problem);

}  // namespace betti::io
