#pragma once

#include "engine/solve_report.hpp"
#include "engine/system/equations.hpp"

namespace betti::engine {

/// Puts factors into the preconditioner if they fit, and are cheaper than the `iterations` so far
/// or than those that are sure to come.
void factor_for(Equations& equations, SystemPlan& plan, int iterations, const Control& control);

/// Solves the equations for each column of `loads`, and adds to that case's report. Several cases
/// first share one Krylov space and each sweep over the near field. `starts` has a guess at each
/// solution, or no columns.
krylov::Matrix solve_cases(Equations& equations, const krylov::Matrix& loads,
                           const krylov::Matrix& starts, std::span<SolveReport> reports,
                           const Control& control);

}  // namespace betti::engine
