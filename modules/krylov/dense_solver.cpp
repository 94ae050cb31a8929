#include "krylov/dense_solver.hpp"

#include <algorithm>
#include <numeric>

namespace betti::krylov {

template <class Real>
DenseSolver<Real>::DenseSolver(const Eigen::MatrixX<Real>& matrix) {
  const Real rounding = std::is_same_v<Real, float> ? 1e-6F : 1e-11F;
  if (!matrix.isApprox(matrix.transpose(), rounding)) {
    factors_.template emplace<0>(matrix);
    return;
  }
  const auto size = static_cast<int>(matrix.rows());
  order_.resize(size);
  std::iota(order_.begin(), order_.end(), 0);
  std::stable_partition(order_.begin(), order_.end(), [&](int i) { return matrix(i, i) < 0; });
  kernels::SymmetricFactors<Real>& factors = factors_.template emplace<1>(size);
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < size; ++i) {
      factors.add_both(i, j, (i == j ? 0.5 : 1) * matrix(order_[i], order_[j]));
    }
  }
  factors.factor([] {});
}

template <class Real>
Vector DenseSolver<Real>::solve(const Vector& right) const {
  if (factors_.index() == 0) {
    return std::get<0>(factors_).solve(right.cast<Real>()).template cast<double>();
  }
  Vector values = right(order_);
  std::get<1>(factors_).solve(column_of(values, 0));
  Vector result(right.size());
  result(order_) = values;
  return result;
}

template class DenseSolver<float>;
template class DenseSolver<double>;

}  // namespace betti::krylov
