#pragma once

#include <vector>

#include "io/job/settings.hpp"

namespace betti::io {

/// Of one item of "cracks". Its `condition` is not set.
engine::CrackOutline read_crack_outline(const Entry& item);

/// Whether any item is without "slip".
bool has_cracks_to_mesh(const Entry& root);

/// Of all items. One with "slip" needs no mesh, and has no points.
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
