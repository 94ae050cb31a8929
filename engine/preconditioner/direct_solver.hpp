#pragma once

#include "engine/control.hpp"
#include "engine/operators/strip.hpp"
#include "engine/operators/unknowns.hpp"
#include "kernels/symmetric_factors.hpp"

namespace betti::engine {

/// The factors of a whole symmetric matrix. They take over from the multilevel preconditioner where
/// that would need more time than they do: on walls far thinner than their elements are wide.
class DirectSolver {
 public:
  /// The matrix is P' strips P + local.
  DirectSolver(const Unknowns& unknowns, std::span<const Strip> strips, const SparseMatrix& local,
               const Control& control);

  void apply(std::span<const double> residual, std::span<double> result) const;

  /// About as many iterations with a dense matrix as take the time of its factors.
  static int worth_in_iterations(int unknowns) { return std::max(38, unknowns / 50); }

 private:
  std::vector<int> places_;  ///< Of each unknown in the factors. Tractions come first.
  kernels::SymmetricFactors factors_;
};

}  // namespace betti::engine
