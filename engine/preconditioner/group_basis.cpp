#include "engine/preconditioner/group_basis.hpp"

namespace betti::engine {
namespace {

using Eigen::MatrixXf;

// The rows come component by component, and the columns function by function.
bool has_like_components(const krylov::Matrix& spread, Eigen::Index items) {
  bool alike = spread.cols() % 3 == 0;
  for (Eigen::Index k = 0; k < spread.cols() && alike; ++k) {
    for (Eigen::Index i = 0; i < 3; ++i) {
      const auto part = spread.col(k).segment(i * items, items);
      alike = alike && (i == k % 3 ? part == spread.col(k - i).head(items) : part.isZero(0));
    }
  }
  return alike;
}

}  // namespace

GroupBasis::GroupBasis(const Unknowns& unknowns, const Strip& strip, const krylov::Matrix& basis)
    : rows_(row_run(unknowns, strip)), items_(strip.height()), components_(strip.components) {
  for (const int item : strip.rows) {
    column_of_row_.push_back(std::ranges::lower_bound(strip.columns, item) - strip.columns.begin());
  }
  const krylov::Matrix spread = rows_.spread(basis);
  copies_ = components_ == 3 && has_like_components(spread, items_) ? 3 : 1;
  functions_ = static_cast<int>(basis.cols()) / copies_;
  const int components = components_ / copies_;
  by_column_.resize(Eigen::Index{components} * items_, functions_);
  by_row_.setZero(kernels::padded_row(functions_), by_column_.rows());
  for (int k = 0; k < functions_; ++k) {
    for (int scalar = 0; scalar < by_column_.rows(); ++scalar) {
      by_row_(k, scalar) =
          by_column_(column_of_row_[scalar % items_] * components + scalar / items_, k) =
              static_cast<float>(spread(scalar, Eigen::Index{copies_} * k));
    }
  }
}

MatrixXf GroupBasis::of_columns(const Strip& strip, int first) const {
  const auto inner = static_cast<int>(by_column_.rows());
  MatrixXf product = MatrixXf::Zero(strip.length(), Eigen::Index{copies_} * functions_);
  kernels::multiply_add({functions_, inner, copies_ * strip.length()},
                        kernels::Strided<float>{by_column_.data(), inner},
                        &strip.values[strip.start(first, 0)], product.data());
  return product;
}

MatrixXf GroupBasis::of_rows(const float* columns, int count) const {
  const auto inner = static_cast<int>(by_row_.cols());
  MatrixXf result(copies_ * functions_, count);
  MatrixXf part(by_row_.rows(), count);
  for (std::ptrdiff_t copy = 0; copy < copies_; ++copy) {
    part.setZero();
    kernels::multiply_add({count, inner, static_cast<int>(by_row_.rows())},
                          kernels::Strided<float>{columns + copy * inner, rows_.count},
                          by_row_.data(), part.data());
    result(Eigen::seqN(copy, functions_, copies_), Eigen::all) = part.topRows(functions_);
  }
  return result;
}

MatrixXf GroupBasis::pick_columns(const MatrixXf& scalars) const {
  MatrixXf picked = MatrixXf::Zero(scalars.rows(), rows_.subdomain_size);
  for (const auto& [scalar, local, scale] : rows_.places) {
    picked.col(local) +=
        static_cast<float>(scale) *
        scalars.col(column_of_row_[scalar % items_] * components_ + scalar / items_);
  }
  return picked.transpose();
}

}  // namespace betti::engine
