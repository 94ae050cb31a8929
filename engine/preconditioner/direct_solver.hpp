#pragma once

#include "dense/symmetric_factors.hpp"
#include "engine/control.hpp"
#include "engine/operators/strip.hpp"
#include "engine/operators/unknowns.hpp"

namespace betti::engine {

/// The symmetric matrix P' strips P + local. With the FMM, that is its near field.
struct DenseMatrix {
  const Unknowns& unknowns;
  std::span<const Strip> strips;
  const SparseMatrix& local;
};

/// The factors of a dense matrix's block between some unknowns.
template <class Real>
class BlockSolver {
 public:
  BlockSolver(const DenseMatrix& matrix, std::vector<int> chosen, const Control& control);

  /// Solves for the chosen entries of `residual`. Returns each unknown with its value.
  [[nodiscard]] std::vector<std::pair<int, double>> solve(std::span<const double> residual) const;
  /// The same, but writes those among [begin, end).
  void apply(std::span<const double> residual, int begin, int end, std::span<double> result) const;

 private:
  std::vector<int> chosen_;  ///< In the order of the factors: tractions come first.
  kernels::SymmetricFactors<Real> factors_;
};

extern template class BlockSolver<float>;
extern template class BlockSolver<double>;

/// For the whole matrix, which single precision would not resolve.
struct DirectSolver : BlockSolver<double> {
  using BlockSolver::BlockSolver;

  /// About as many iterations with a dense matrix as take the time of factoring all of it.
  static int worth_in_iterations(int unknowns) { return std::max(38, unknowns / 50); }
};

}  // namespace betti::engine
