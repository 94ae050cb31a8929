#pragma once

#include <string>

#include "engine/operators/layout.hpp"
#include "engine/system/boundary_system.hpp"

namespace betti::engine {

/// Chooses the operator and its accuracy, and divides it among the team. Throws InputError for one
/// that a team does not take.
Layout make_layout(const Discretisation& grid, const SolverOptions& options, const FunctionUse& use,
                   double strictness = 1, const Team& team = Team::of_one());

KrylovKind choose_krylov(const SolverOptions& options);

/// Chooses the rest, and estimates the memory: of all ranks on the machine that has least to spare.
SystemPlan make_plan(const Layout& layout, const SolverOptions& options, std::size_t unknowns,
                     const Team& team = Team::of_one());

/// How many more bytes would fit, and whether so many would.
double spare_bytes(const SystemPlan& plan);
bool has_room(const SystemPlan& plan, double bytes);

/// Throws InputError unless the plan fits.
void require_fit(const Layout& layout, const SystemPlan& plan, const SolverOptions& options,
                 const Team& team = Team::of_one());

}  // namespace betti::engine
