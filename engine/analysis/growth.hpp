#pragma once

#include "engine/analysis/mesh_solver.hpp"

namespace betti::engine {

/// Grows the problem's cracks by fatigue, step by step, until one of its limits is reached. Returns
/// the results of the last step, with the history of all.
Results grow_cracks(const Problem& problem, MeshSolver& solver, const Control& control);

}  // namespace betti::engine
