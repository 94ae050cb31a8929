#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "kernels/aligned.hpp"

namespace betti::kernels {

/// A dense symmetric matrix, and then its factors L D L', in square tiles. There is no pivoting, so
/// every leading block must be regular: definite blocks of either sign, one after the other, are.
class SymmetricFactors {
 public:
  /// All zero.
  explicit SymmetricFactors(int size);
  static double bytes_for(double size) { return 4 * (size + tile_size) * (size + 2 * tile_size); }

  /// Adds to the entries (i, j) and (j, i), so twice to one on the diagonal.
  void add_both(int i, int j, double value) {
    const int row = std::max(i, j);
    const int column = std::min(i, j);
    tile(row / tile_size, column / tile_size)[row % tile_size * tile_size + column % tile_size] +=
        i == j ? 2 * value : value;
  }

  /// Runs in the caller's oneTBB arena, with the same bits on any number of threads. `check` is
  /// called now and then, and may throw.
  void factor(const std::function<void()>& check);
  /// Overwrites the right-hand side.
  void solve(std::span<double> values) const;

 private:
  static constexpr int tile_size = 96;

  [[nodiscard]] static std::size_t start_of(std::size_t row, std::size_t column) {
    return (row * (row + 1) / 2 + column) * tile_size * tile_size;
  }
  double* tile(int row, int column) { return &values_[start_of(row, column)]; }
  void factor_diagonal_tile(int index);

  int size_, tiles_;
  /// The lower triangle, each tile by rows. A factored diagonal tile holds the inverse of its L.
  Aligned<double> values_;
  std::vector<double> pivots_;
};

}  // namespace betti::kernels
