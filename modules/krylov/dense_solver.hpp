#pragma once

#include <Eigen/LU>
#include <variant>

#include "dense/symmetric_factors.hpp"
#include "krylov/block_matrix.hpp"

namespace betti::krylov {

/// The factors of a dense block. A symmetric one takes half the time and memory; its rows with a
/// negative diagonal entry must form a definite block, and go first.
template <class Real>
class DenseSolver {
 public:
  DenseSolver() = default;
  explicit DenseSolver(const Eigen::MatrixX<Real>& matrix);

  [[nodiscard]] Vector solve(const Vector& right) const;

 private:
  std::vector<int> order_;
  std::variant<Eigen::PartialPivLU<Eigen::MatrixX<Real>>, kernels::SymmetricFactors<Real>> factors_;
};

extern template class DenseSolver<float>;
extern template class DenseSolver<double>;

}  // namespace betti::krylov
