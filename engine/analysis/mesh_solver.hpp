#pragma once

#include "engine/analysis/mesh_run.hpp"

namespace betti::engine {

/// Solves all load cases of a problem on the mesh that it has, and keeps the assembly for the next.
class MeshSolver {
 public:
  explicit MeshSolver(const Team& team) : team_(&team) {}

  /// The sizes serve all the cases.
  Evaluation solve(const Problem& problem, const Goal& goal, const Control& control);

 private:
  const Team* team_;
  KeptWork kept_;
};

/// The worst of each estimate over the load cases.
Estimate worst_estimate(const Results& results);

/// Each once. One that some cases lack is named after its case.
std::vector<std::string> warnings_of_cases(std::span<const Results> cases,
                                           std::string_view kind = "Case");

/// Adds a warning that concerns every load case.
void warn(Results& results, const std::string& warning);

}  // namespace betti::engine
