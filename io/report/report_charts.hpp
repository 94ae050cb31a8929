#pragma once

#include <vector>

#include "io/results/plot.hpp"
#include "io/results/run.hpp"

namespace betti::io {

Plot convergence_chart(const engine::SolveReport& solve);

/// The estimates and the peak stress against the unknowns; nothing for a single pass.
std::vector<Plot> pass_charts(const Run& run);

/// The extension against the cycles, and the range of K against the extension.
std::vector<Plot> growth_charts(const engine::Results& results);

/// K along the fronts, for the first few cracks.
std::vector<Plot> crack_charts(const engine::Results& results);

/// Displacement and stress along the first few lines of points.
std::vector<Plot> line_charts(const Run& run);

}  // namespace betti::io
