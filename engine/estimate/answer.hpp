#pragma once

#include "engine/fields/surface_stress.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// What is read from a solution. The error of each figure is its change under the correction.
struct Answer {
  const Solution& solution;
  SurfaceStress stress{};
  double energy = 0;  ///< What `integrate_loads` returns.
  /// The forces, the cracks and the probes.
  Results results{};
  /// Per grid of the Problem: some of a line's points, and none of a plane's.
  std::vector<std::vector<PointResult>> line_samples{};
};

}  // namespace betti::engine
