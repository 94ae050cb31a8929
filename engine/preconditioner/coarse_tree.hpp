#pragma once

#include <vector>

#include "engine/operators/far_field.hpp"
#include "engine/operators/unknowns.hpp"
#include "krylov/coarse_spaces.hpp"

namespace betti::engine {

/// The preconditioner's levels, from the cluster tree. Its finest subdomains are those of the
/// unknowns, and each further level merges the boxes of one depth into their parents. The modes of
/// a subdomain are six rigid motions for the displacement, and the same six fields for the
/// traction. A sheet has all cubic displacements too, which let it bend. Parts in contact have
/// their own modes.
struct CoarseTree {
  CoarseTree(const Layout& layout, const Unknowns& unknowns);

  std::vector<krylov::CoarseLevel> spaces;
  std::vector<std::vector<int>> boxes_of_units;  ///< Per level from 1 on.
};

/// For MultilevelInput::far: each far pair of boxes, on the level where the boxes are units.
std::vector<krylov::Blocks> coarse_far_blocks(const Layout& layout, const Unknowns& unknowns,
                                              const CoarseTree& coarse,
                                              std::span<const std::unique_ptr<FarField>> far);

}  // namespace betti::engine
