#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/control.hpp"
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
  /// A compact copy with the items of the masks alone.
  [[nodiscard]] Strip select(const ItemMask& row_mask, const ItemMask& column_mask) const;
  [[nodiscard]] Strip select(const ItemMask& mask) const { return select(mask, mask); }
  /// Overwrites the entries that `part` has. Its rows and columns are among these, in this order.
  void take(const Strip& part);
};

/// A strip times a vector, kept apart so that sums can be taken in a fixed order.
class StripProduct {
 public:
  void compute(const Strip& strip, std::span<const double> x);
  /// One product for each vector, in a single sweep over the strip.
  static void compute_all(const Strip& strip, std::span<const ItemVector> xs,
                          std::span<StripProduct> products);
  /// Uses only the lists of `strip`.
  void add_to(const Strip& strip, std::span<double> y) const;

 private:
  /// A vector's values on a strip; empty if they are all zero.
  struct Operands {
    kernels::Aligned<double> at_rows;
    std::vector<double> at_columns;
  };

  Operands start(const Strip& strip, std::span<const double> x);
  void add_columns(const Strip& strip, const Operands& x, std::size_t first, std::size_t count);

  kernels::Aligned<double> on_rows_;
  std::vector<double> on_columns_;
};

/// A part of the near field that is kept.
class StoredStrips {
 public:
  explicit StoredStrips(std::size_t count = 0) : strips_(count), products_(count) {}

  Strip& operator[](std::size_t index) { return strips_[index]; }
  [[nodiscard]] std::span<const Strip> all() const { return strips_; }
  [[nodiscard]] bool empty() const { return strips_.empty(); }
  [[nodiscard]] std::size_t bytes() const;
  void add_product(std::span<const double> x, std::span<double> y, const Control& control = {});
  void add_products(std::span<const ItemVector> xs, std::span<ItemVector> ys) const;

 private:
  std::vector<Strip> strips_;
  std::vector<StripProduct> products_;
};

}  // namespace betti::engine
