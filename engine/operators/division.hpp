#pragma once

#include <cstdint>
#include <vector>

#include "engine/operators/layout.hpp"
#include "fmm/passes.hpp"

/// What each rank does of one layout, and what it needs of the others.
namespace betti::engine {

/// Runs of whole clusters, in the order of the tree. Their work in a solve is as equal as a bound
/// on their memory allows.
parallel::Shares divide_groups(const Layout& layout, const parallel::Communicator& ranks);

/// The values of the items that the rank's strips and moments read, and its strips write.
std::vector<parallel::Range> values_near_own_groups(const Layout& layout);

/// Per group, whether a close pair that it keeps may turn up in one of the rank's strips.
std::vector<std::uint8_t> groups_with_own_pairs(const Layout& layout);

fmm::TreeShares tree_shares(const Layout& layout, int region);

/// Per box, whether it or a box below it has items of the region.
std::vector<std::uint8_t> boxes_of_region(const Layout& layout, int region);

}  // namespace betti::engine
