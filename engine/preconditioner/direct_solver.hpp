#pragma once

#include "engine/control.hpp"
#include "engine/operators/strip.hpp"
#include "engine/operators/unknowns.hpp"
#include "kernels/symmetric_factors.hpp"

namespace betti::engine {

/// The symmetric matrix P' strips P + local, all of whose entries are stored.
struct DenseMatrix {
  const Unknowns& unknowns;
  std::span<const Strip> strips;
  const SparseMatrix& local;
};

/// The factors of a dense matrix's block between some unknowns.
class DirectSolver {
 public:
  DirectSolver(const DenseMatrix& matrix, std::vector<int> chosen, const Control& control);

  /// Solves for the chosen entries of `residual`, and writes those among [begin, end).
  void apply(std::span<const double> residual, int begin, int end, std::span<double> result) const;

  /// About as many iterations with a dense matrix as take the time of factoring all of it.
  static int worth_in_iterations(int unknowns) { return std::max(38, unknowns / 50); }

 private:
  std::vector<int> chosen_;  ///< In the order of the factors: tractions come first.
  kernels::SymmetricFactors factors_;
};

}  // namespace betti::engine
