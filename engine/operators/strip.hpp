#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/operators/layout.hpp"
#include "kernels/aligned.hpp"
#include "kernels/dense.hpp"

namespace betti::engine {

/// One group's rows of the near field, in single precision. A mirrored strip also stands for its
/// transpose; it then holds only the columns from its own group on, and half of its own block.
struct Strip {
  int group = 0;
  bool mirrored = false;
  std::vector<int> rows;     ///< Items; -1 pads.
  std::vector<int> columns;  ///< Items, ascending.
  kernels::Aligned<float> values;

  [[nodiscard]] int height() const { return static_cast<int>(rows.size()); }
  /// The length of a scalar column: all rows' first components, then their second and third.
  [[nodiscard]] int length() const { return kernels::padded_row(3 * height()); }
  [[nodiscard]] std::size_t start(std::size_t column, int component) const {
    return (3 * column + component) * length();
  }
  /// A compact copy with the items of `mask` alone.
  [[nodiscard]] Strip select(const ItemMask& mask) const;
};

/// A strip times a vector, kept apart so that sums can be taken in a fixed order.
class StripProduct {
 public:
  void compute(const Strip& strip, std::span<const double> x);
  /// Uses only the lists of `strip`.
  void add_to(const Strip& strip, std::span<double> y) const;

 private:
  kernels::Aligned<double> on_rows_;
  std::vector<double> on_columns_;
};

}  // namespace betti::engine
