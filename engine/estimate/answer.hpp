#pragma once

#include "engine/estimate/mesh_facts.hpp"
#include "engine/fields/points.hpp"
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

inline std::vector<PointResult> fields_at(const Answer& answer, const MeshFacts& facts,
                                          const std::vector<Vec3>& points, const Control& control) {
  return fields_at(answer.solution, facts.patches, answer.stress, facts.locator, points, control);
}

}  // namespace betti::engine
