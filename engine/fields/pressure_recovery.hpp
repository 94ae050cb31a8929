#pragma once

#include <span>

#include "engine/fields/patches.hpp"
#include "engine/fields/solution.hpp"

namespace betti::engine {

/// The contact pressure at the points of the patches.
///
/// The traction that has the nodal forces ripples from node to node, but its means are good. So
/// each point takes a quadratic that is fitted to its triangles and their neighbours, and then a
/// second fit to what that has left, which gives back what was smoothed off a peak.
struct RecoveredPressure {
  /// The fits leave out cracks, the triangles that are not wholly closed, and the `singular` ones.
  RecoveredPressure(const Solution& solution, const Patches& patches,
                    std::span<const std::uint8_t> singular);

  std::vector<double> values;
  /// The second fit, and the ripple over the root of the number of triangles that it is averaged
  /// on.
  std::vector<double> scatter;
};

}  // namespace betti::engine
