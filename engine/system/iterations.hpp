#pragma once

#include "engine/solve_report.hpp"
#include "engine/system/equations.hpp"

namespace betti::engine {

/// Solves the equations for each column of `loads`, and adds to that case's report. Several cases
/// first share one Krylov space and each sweep over the near field.
krylov::Matrix solve_cases(Equations& equations, const krylov::Matrix& loads,
                           std::span<SolveReport> reports, const Control& control);

}  // namespace betti::engine
