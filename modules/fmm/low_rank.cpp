#include "fmm/low_rank.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>

#include "kernels/dense.hpp"

namespace betti::fmm {
namespace {

double squared_norm(const double* values, std::ptrdiff_t count) {
  return Eigen::Map<const Eigen::VectorXd>(values, count).squaredNorm();
}

// Orthonormal rows that span the matrix, and their products with it, by pivoted Gram-Schmidt.
struct Range {
  std::vector<double> rows, images;
  int rank = 0;
};

Range find_range(const std::vector<double>& matrix, int size, double tolerance) {
  const int width = kernels::padded_row(size);
  std::vector<double> remaining(size);
  for (std::ptrdiff_t i = 0; i < size; ++i) {
    remaining[i] = squared_norm(&matrix[i * width], width);
  }
  Range range;
  while (range.rank < size) {
    const auto pivot = std::ranges::max_element(remaining);
    if (*pivot <= tolerance * tolerance) {
      break;
    }
    *pivot = 0;
    Eigen::VectorXd row =
        Eigen::Map<const Eigen::VectorXd>(&matrix[(pivot - remaining.begin()) * width], width);
    const Eigen::Map<const Eigen::MatrixXd> earlier(range.rows.data(), width, range.rank);
    for (int pass = 0; pass < 2; ++pass) {
      const Eigen::VectorXd overlaps = -(earlier.transpose() * row);
      kernels::multiply_add({1, range.rank, width}, {overlaps.data(), 0}, range.rows.data(),
                            row.data());
    }
    // The running norms lose their digits before the rows do.
    if (row.norm() <= tolerance) {
      continue;
    }
    row.normalize();
    range.rows.insert(range.rows.end(), row.begin(), row.end());
    range.images.resize(range.rows.size());
    double* image = &range.images[std::ptrdiff_t{range.rank++} * width];
    kernels::multiply_add({1, size, width}, {row.data(), 0}, matrix.data(), image);
    for (int i = 0; i < size; ++i) {
      remaining[i] -= image[i] * image[i];
    }
  }
  return range;
}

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
  std::vector<double> reduced(static_cast<std::size_t>(kept) * width);
  for (std::ptrdiff_t i = 0; i < kept; ++i) {
    std::copy_n(&matrix[i * size], kept, &reduced[i * width]);
  }
  const Range range = find_range(reduced, kept, 0.3 * tolerance);
  if (range.rank == 0) {
    return result;
  }
  using Columns = Eigen::Map<const Eigen::MatrixXd>;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> core(
      Columns(range.images.data(), width, range.rank).transpose() *
      Columns(range.rows.data(), width, range.rank));
  std::vector<int> order(range.rank);
  std::iota(order.begin(), order.end(), 0);
  const auto magnitude = [&](int k) { return std::abs(core.eigenvalues()[k]); };
  std::ranges::sort(order, std::greater(), magnitude);
  // Rows are padded anyway, so the last few come free.
  const int needed = static_cast<int>(
      std::ranges::count_if(order, [&](int k) { return magnitude(k) > tolerance; }));
  order.resize(std::min(range.rank, kernels::padded_row(needed)));
  result.vectors.resize(order.size() * width);
  for (const int k : order) {
    kernels::multiply_add({1, range.rank, width}, {core.eigenvectors().col(k).data(), 0},
                          range.rows.data(), &result.vectors[result.values.size() * width]);
    result.values.push_back(core.eigenvalues()[k]);
  }
  return result;
}

}  // namespace betti::fmm
