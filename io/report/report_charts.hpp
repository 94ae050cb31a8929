#pragma once

#include <vector>

#include "engine/results.hpp"
#include "io/results/plot.hpp"

namespace betti::io {

Plot convergence_chart(const engine::SolveReport& solve);

/// K along the fronts, for the first few cracks.
std::vector<Plot> crack_charts(const engine::Results& results);

/// Displacement and stress along the first few lines of points.
std::vector<Plot> line_charts(const engine::Results& results);

}  // namespace betti::io
