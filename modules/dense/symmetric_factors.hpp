#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "dense/aligned.hpp"

namespace betti::kernels {

/// A dense symmetric matrix, and then its factors U' D U. There is no pivoting, so every leading
/// block must be regular: definite blocks of either sign, one after the other, are.
template <class Real>
class SymmetricFactors {
 public:
  /// All zero.
  explicit SymmetricFactors(int size);

  static double bytes_for(double size) { return 0.5 * sizeof(Real) * size * (size + 2 * wide); }

  /// Adds to the entries (i, j) and (j, i), so twice to one on the diagonal.
  void add_both(int i, int j, double value) {
    values_[offsets_[std::max(i, j)] + std::size_t{1} * width_ * std::min(i, j)] +=
        static_cast<Real>(i == j ? 2 * value : value);
  }

  /// Runs in the caller's oneTBB arena, with the same bits on any number of threads. `check` is
  /// called now and then, and may throw.
  void factor(const std::function<void()>& check);

  /// Overwrites the right-hand side.
  void solve(std::span<double> values) const;

 private:
  // Wide panels are faster, and narrow ones waste less on a small matrix.
  static constexpr int wide = 48;
  static constexpr int narrow = 16;

  [[nodiscard]] std::size_t tile() const { return std::size_t{1} * width_ * width_; }
  [[nodiscard]] std::size_t start_of(std::size_t panel) const {
    return panel * (panel + 1) / 2 * tile();
  }
  void factor_diagonal_tile(int index);

  int size_, width_, panels_;
  /// The upper triangle in panels of `width_` columns, each by rows. A factored diagonal tile holds
  /// the inverse of its U.
  Aligned<Real> values_;
  std::vector<std::size_t> offsets_;  ///< Of each column, until it is factored.
  std::vector<double> pivots_;
};

extern template class SymmetricFactors<float>;
extern template class SymmetricFactors<double>;

}  // namespace betti::kernels
