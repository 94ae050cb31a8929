#pragma once

#include <span>
#include <vector>

#include "engine/rigid_motion.hpp"
#include "engine/spaces/node_holds.hpp"

namespace betti::engine {

/// A rigid motion v that only springs resist. Its square integrates to one over the outer shells.
/// Statics alone gives its amplitude in a solution u, since the loads f obey v . f = v . S u.
struct SprungMotion {
  Motion motion;
  double stiffness = 0;                      ///< v . S v
  std::vector<std::pair<int, Vec3>> forces;  ///< S v over that, by nodes, which may repeat.
};

/// Those of the bonded bodies that have these `triangles`, softest first. They are orthogonal to
/// each other and to the free motions, both in area and in S. Motions are about `centre`, with
/// lengths in units of `size`.
std::vector<SprungMotion> sprung_motions(const Surface& surface, const NodeHolds& holds,
                                         std::span<const int> triangles, const Vec3& centre,
                                         double size);

}  // namespace betti::engine
