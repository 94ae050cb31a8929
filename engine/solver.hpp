#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/problem.hpp"
#include "engine/results.hpp"
#include "engine/system/boundary_operators.hpp"
#include "parallel/transport.hpp"

namespace betti::engine {

/// Solves problems in an arena of its own. Its calls throw InputError, Cancelled or std::bad_alloc,
/// and leave it usable.
class Solver {
 public:
  /// 0 threads means all cores.
  explicit Solver(int threads = 0);
  ~Solver();
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;

  /// Keeps the assembly, and reuses it while only boundary values, loads and probes change. A solve
  /// that does not converge returns, with `solve.converged` false.
  Results solve(const Problem& problem, const Control& control = {});

  /// Called by all ranks of a transport. Rank 0 runs `job`, whose calls of `solve` divide their
  /// work among all, and the others return when that ends. A failure on any of them is thrown on
  /// rank 0.
  void share(parallel::Transport& transport, const std::function<void()>& job,
             const Control& control);

  /// Checks the problem and sizes it, without solving.
  SystemPlan plan(const Problem& whole);

  /// Checks and orients the problem's surface for `apply`, which then works in its numbering.
  void prepare_operators(const Problem& problem);
  std::vector<Vec3> apply(BoundaryOperator which, std::span<const Vec3> input,
                          const Control& control = {});

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace betti::engine
