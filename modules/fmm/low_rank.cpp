#include "fmm/low_rank.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>

#include "dense/aligned.hpp"
#include "dense/dense.hpp"

namespace betti::fmm {
namespace {

double squared_norm(const double* values, std::ptrdiff_t count) {
  return Eigen::Map<const Eigen::VectorXd>(values, count).squaredNorm();
}

// Orthonormal rows that span the matrix, and their products with it, by Gram-Schmidt on its
// largest remaining rows. Taking several at a time turns the work into matrix products.
class Range {
 public:
  Range(const kernels::Aligned<double>& matrix, int size, double tolerance)
      : matrix_(matrix), size_(size), width_(kernels::padded_row(size)), remaining_(size) {
    for (std::ptrdiff_t i = 0; i < size; ++i) {
      remaining_[i] = squared_norm(&matrix[i * width_], width_);
    }
    while (rank_ < size && std::ranges::max(remaining_) > tolerance * tolerance) {
      extend(take_pivots(), tolerance);
    }
  }

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] const double* rows() const { return rows_.data(); }

  // The matrix within the range.
  [[nodiscard]] Eigen::MatrixXd core() const {
    const int padded = kernels::padded_row(rank_);
    Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(padded, width_);
    columns.topRows(rank_) = Eigen::MatrixXd::Map(rows_.data(), width_, rank_).transpose();
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(padded, rank_);
    kernels::multiply_add({rank_, width_, padded}, {images_.data(), width_}, columns.data(),
                          result.data());
    return result.topRows(rank_);
  }

 private:
  static constexpr int block = kernels::row_padding;
  using Block = Eigen::Matrix<double, block, Eigen::Dynamic>;

  Block take_pivots() {
    Block pivots(block, width_);
    for (int k = 0; k < block; ++k) {
      const auto pivot = std::ranges::max_element(remaining_);
      *pivot = 0;
      pivots.row(k) =
          Eigen::RowVectorXd::Map(&matrix_[(pivot - remaining_.begin()) * width_], width_);
    }
    for (int pass = 0; pass < 2 && rank_ > 0; ++pass) {
      Block overlaps = Block::Zero(block, rank_);
      kernels::multiply_add({rank_, width_, block}, {rows_.data(), width_}, pivots.data(),
                            overlaps.data());
      overlaps = -overlaps;
      kernels::multiply_add({width_, rank_, block}, {rows_.data(), 1, width_}, overlaps.data(),
                            pivots.data());
    }
    return pivots;
  }

  // A row that is nearly a sum of its block's others would be mostly rounding, and waits.
  void extend(const Block& pivots, double tolerance) {
    const std::ptrdiff_t first = rank_;
    for (int k = 0; k < block; ++k) {
      Eigen::VectorXd row = pivots.row(k);
      const double least = std::max(tolerance, 1e-4 * row.norm());
      for (std::ptrdiff_t pass = 0; pass < 2 * (rank_ - first); ++pass) {
        const auto earlier =
            Eigen::VectorXd::Map(&rows_[(first + pass % (rank_ - first)) * width_], width_);
        row -= earlier.dot(row) * earlier;
      }
      if (row.norm() > least) {
        row.normalize();
        rows_.insert(rows_.end(), row.begin(), row.end());
        ++rank_;
      }
    }
    images_.resize(rows_.size());
    kernels::multiply_add({rank_ - static_cast<int>(first), size_, width_},
                          {rows_.data() + first * width_, width_}, matrix_.data(),
                          images_.data() + first * width_);
    for (std::ptrdiff_t k = first; k < rank_; ++k) {
      for (int i = 0; i < size_; ++i) {
        remaining_[i] -= images_[k * width_ + i] * images_[k * width_ + i];
      }
    }
  }

  const kernels::Aligned<double>& matrix_;
  int size_, width_;
  int rank_ = 0;
  std::vector<double> remaining_;  // The squared norm of each row, outside the range.
  kernels::Aligned<double> rows_, images_;
};

}  // namespace

LowRank compress_symmetric(const std::vector<double>& matrix, int size, double tolerance) {
  LowRank result;
  int kept = size;
  while (kept > 0 &&
         squared_norm(&matrix[std::ptrdiff_t{kept - 1} * size], size) <= tolerance * tolerance) {
    --kept;
  }
  const int width = kernels::padded_row(kept);
  result.size = kept = std::min(size, width);
  kernels::Aligned<double> reduced(static_cast<std::size_t>(kept) * width);
  for (std::ptrdiff_t i = 0; i < kept; ++i) {
    std::copy_n(&matrix[i * size], kept, &reduced[i * width]);
  }
  const Range range(reduced, kept, 0.3 * tolerance);
  if (range.rank() == 0) {
    return result;
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> core(range.core());
  std::vector<int> order(range.rank());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](int k) { return std::abs(core.eigenvalues()[k]); });
  for (const int k : order) {
    result.values.push_back(core.eigenvalues()[k]);
  }
  const Eigen::MatrixXd sorted = core.eigenvectors()(Eigen::all, order);
  result.vectors.resize(order.size() * width);
  kernels::multiply_add({range.rank(), range.rank(), width}, {sorted.data(), range.rank()},
                        range.rows(), result.vectors.data());
  return result;
}

}  // namespace betti::fmm
