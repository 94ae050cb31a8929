#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "engine/control.hpp"
#include "engine/surface.hpp"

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
  double residual = 0;  ///< The true relative one.
  std::vector<double> residual_history;
  std::vector<std::string> warnings;
  std::string vector_target;    ///< The instruction set of the kernels: "AVX2".
  double storage_mb = 0;        ///< Of the near field and the far-field operators.
  double assembly_seconds = 0;  ///< With the right-hand side and the preconditioner.
  double solve_seconds = 0;
  double matvec_seconds = 0;
};

SystemPlan plan_system(const Surface& surface, const SolverOptions& options);

/// The discrete equations of one Surface. It works in the caller's oneTBB arena.
class BoundarySystem {
 public:
  /// Throws InputError if the job cannot fit in memory. The first solve assembles.
  BoundarySystem(const Surface& surface, const SolverOptions& options);
  ~BoundarySystem();
  BoundarySystem(const BoundarySystem&) = delete;
  BoundarySystem& operator=(const BoundarySystem&) = delete;

  /// Reads the given entries of `values` and fills in the others. Later calls reuse the assembly.
  /// A body that is free to move comes out with no mean motion in those directions; if its loads do
  /// not balance, InputError is thrown before the assembly. Of `options`, only the Krylov method,
  /// the tolerance and the iteration limit may differ from the constructor's.
  SolveReport solve(BoundaryValues& values, const SolverOptions& options, const Control& control);

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace betti::engine
