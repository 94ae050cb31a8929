#pragma once

#include "dense/dense.hpp"
#include "krylov/block_matrix.hpp"

namespace betti::krylov {

/// a b. Eigen is built without the wide vectors, so all but small products go to the kernels.
template <class Left>
Matrix product(const Left& a, const Eigen::Ref<const Matrix>& b) {
  constexpr Eigen::Index least_columns = 16;
  const int height = kernels::padded_row(static_cast<int>(a.rows()));
  const kernels::ProductSize size{static_cast<int>(b.cols()), static_cast<int>(a.cols()), height};
  if constexpr (std::is_same_v<Left, Matrix>) {
    if (height == a.rows()) {
      Matrix result = Matrix::Zero(height, b.cols());
      kernels::multiply_add(size, {b.data(), b.outerStride()}, a.data(), result.data());
      return result;
    }
  }
  if (b.cols() < least_columns) {
    return a.lazyProduct(b);
  }
  Matrix padded = Matrix::Zero(height, a.cols());
  padded.topRows(a.rows()) = a;
  Matrix result = Matrix::Zero(height, b.cols());
  kernels::multiply_add(size, {b.data(), b.outerStride()}, padded.data(), result.data());
  return result.topRows(a.rows());
}

}  // namespace betti::krylov
