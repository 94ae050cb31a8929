#pragma once

#include "engine/analysis/mesh_solver.hpp"

namespace betti::engine {

/// Solves, estimates and grades the mesh, until the estimates meet the goal. If the memory, the
/// mesher, passes that gain nothing or `most_passes` end that first, the best answer is kept, with
/// a warning. `cracks` goes into every request for a mesh.
Evaluation solve_to_accuracy(const Problem& first, const Goal& goal,
                             const std::vector<CrackOutline>& cracks, int most_passes,
                             MeshSolver& solver, const Control& control);

/// For a given mesh: warns if the estimates are poor.
void warn_of_poor_estimates(Evaluation& evaluation);

}  // namespace betti::engine
