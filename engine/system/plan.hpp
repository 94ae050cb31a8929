#pragma once

#include <string>

#include "engine/operators/layout.hpp"
#include "engine/system/boundary_system.hpp"

namespace betti::engine {

/// Chooses the operator and its accuracy.
Layout make_layout(const Discretisation& grid, const SolverOptions& options, const FunctionUse& use,
                   double strictness = 1);

KrylovKind choose_krylov(const SolverOptions& options);

/// Chooses the rest, and estimates the memory.
SystemPlan make_plan(const Layout& layout, const SolverOptions& options, std::size_t unknowns);

/// Whether so many more bytes would fit.
bool has_room(const SystemPlan& plan, double bytes);

/// Throws InputError unless the plan fits.
void require_fit(const SystemPlan& plan, const SolverOptions& options);

}  // namespace betti::engine
