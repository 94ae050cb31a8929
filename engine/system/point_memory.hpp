#pragma once

#include "engine/problem.hpp"
#include "engine/solve_report.hpp"

namespace betti::engine {

/// What the probes, lines and planes of all load cases take while they are evaluated and written.
double point_megabytes(const Problem& problem);

/// The plan of the problem's system, with the memory of its points added.
SystemPlan with_points(SystemPlan plan, const Problem& problem);

/// Throws InputError if the system fits, but not with the points.
void require_room_for_points(const SystemPlan& plan, const Problem& problem);

}  // namespace betti::engine
