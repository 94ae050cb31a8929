#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "engine/options.hpp"

namespace betti::engine {

/// The size of a job, known before anything large is allocated.
struct SystemPlan {
  SolverOptions used;  ///< Nothing in it is `automatic`. Order and levels are 0 for `dense`.
  std::size_t unknowns = 0;
  double memory_mb = 0;  ///< The expected peak of the whole process.
  bool fits = true;
};

struct SolveReport {
  SystemPlan plan;
  bool converged = false;
  int iterations = 0;
  int contact_steps = 0;  ///< The most that the closed faces took to settle in one step of load.
  double residual = 0;    ///< The true relative one.
  double operator_error = 0;  ///< An estimate of what quadrature and FMM leave in the energy.
  std::vector<double> residual_history;
  std::vector<std::string> warnings;
  std::string vector_target;    ///< The instruction set of the kernels: "AVX2".
  double storage_mb = 0;        ///< Of the near field and the far-field operators.
  double assembly_seconds = 0;  ///< With the right-hand side and the preconditioner.
  double solve_seconds = 0;
  double matvec_seconds = 0;
};

}  // namespace betti::engine
