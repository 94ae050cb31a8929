#pragma once

#include "engine/problem.hpp"
#include "engine/ranks/team.hpp"
#include "engine/solve_report.hpp"
#include "engine/surface.hpp"

namespace betti::engine {

/// What a problem takes beside the system of one load case: its further cases, and the probes,
/// lines and planes of all.
double case_megabytes(const Problem& problem);

/// The plan of the problem's system, with that memory added.
SystemPlan with_cases(SystemPlan plan, const Problem& problem);

/// The options, with that memory taken from their limit. Throws InputError if it is what keeps the
/// system from fitting.
SolverOptions leaving_room_for_cases(const SolverOptions& options, const Problem& problem,
                                     const Surface& surface, const Team& team);

}  // namespace betti::engine
