#pragma once

#include <span>
#include <vector>

#include "engine/spaces/node_holds.hpp"

namespace betti::engine {

/// Adds `direction` times the product of `weight` and the displacement of `source` to the
/// displacement of the node `leader`, and of those that are bonded to it.
struct FluxTie {
  int leader;
  Vec3 direction;
  int source;
  Vec3 weight;
};

/// On a curved sliding face, the middle nodes move along their normals just enough to cancel the
/// `tangential_flux` of their triangles. An even pressure then does no work on any motion that is
/// left. Only leaders that are `movable` are tied.
std::vector<FluxTie> flux_ties(const Surface& surface, const NodeHolds& holds,
                               std::span<const std::uint8_t> movable);

}  // namespace betti::engine
