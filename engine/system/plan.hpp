#pragma once

#include <string>

#include "engine/operators/layout.hpp"
#include "engine/system/boundary_system.hpp"

namespace betti::engine {

/// `options` with its operator chosen, as a Layout needs them.
SolverOptions choose_operator(const Surface& surface, SolverOptions options);

KrylovKind choose_krylov(const SolverOptions& options);

/// Chooses the rest, and estimates the memory.
SystemPlan make_plan(const Layout& layout, const SolverOptions& options);

/// Throws InputError unless the plan fits.
void require_fit(const SystemPlan& plan, const SolverOptions& options);

}  // namespace betti::engine
