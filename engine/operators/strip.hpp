#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "dense/arena.hpp"
#include "dense/dense.hpp"
#include "dense/short_entries.hpp"
#include "engine/control.hpp"
#include "engine/operators/layout.hpp"

namespace betti::engine {

/// One group's rows of the near field, in single precision. A mirrored strip also stands for its
/// transpose; it then holds only the columns from its own group on, and half of its own block.
struct Strip {
  int group = 0;
  bool mirrored = false;
  std::vector<int> rows;     ///< Items; -1 pads.
  std::vector<int> columns;  ///< Items, ascending.
  kernels::Table<float> values;
  kernels::ShortEntries shorts{};  ///< In place of `values`, in StoredStrips that are short.
  int components = 3;              ///< Of each item: three or one.

  [[nodiscard]] int height() const { return static_cast<int>(rows.size()); }
  /// The length of a scalar column: all rows' first components, then their second and third.
  [[nodiscard]] int length() const { return kernels::padded_row(components * height()); }
  [[nodiscard]] std::size_t start(std::size_t column, int component) const {
    return (components * column + component) * length();
  }
  /// A compact copy with the items of the masks alone. Its values lie in `arena`, if there is one.
  [[nodiscard]] Strip select(const ItemMask& row_mask, const ItemMask& column_mask,
                             kernels::Arena* arena = nullptr) const;
  /// Drops the entries of all but the first components, as a temperature has no others.
  void narrow();
  [[nodiscard]] Strip without_values() const {
    return {group, mirrored, rows, columns, {}, {}, components};
  }
  /// Per scalar row, a power of two near the root of its diagonal entry.
  [[nodiscard]] std::vector<float> row_units(const Layout& layout) const;
};

/// A strip times some vectors, kept apart so that sums can be taken in a fixed order.
class StripProduct {
 public:
  void compute(const Strip& strip, std::span<const double> x);
  /// All in a single sweep over the strip.
  void compute_all(const Strip& strip, std::span<const ItemVector> xs);
  void compute_all(const Strip& strip, std::span<const std::span<double>> xs);
  /// Adds the product with vector `k`. Uses only the lists of `strip`.
  void add_to(const Strip& strip, std::span<double> y, std::size_t k = 0) const;

 private:
  template <class Vector>
  void multiply(const Strip& strip, std::span<const Vector> xs);
  template <class Entry>
  void sweep(const Strip& strip, const Entry* entries, int count, const double* at_rows,
             const double* at_columns);

  /// Per vector, its place among the products; -1 if it is zero on the strip.
  std::vector<int> places_;
  kernels::Aligned<double> on_rows_;
  std::vector<double> on_columns_;
};

/// A part of the near field that is kept.
class StoredStrips {
 public:
  StoredStrips() = default;
  StoredStrips(const Layout& layout, std::size_t count)
      : layout_(&layout), strips_(count), products_(count) {}

  /// Keeps a selection of `whole`, in 24 bits if the layout has short entries. Returns it in single
  /// precision, which may take `room`. Threads may store different indices at the same time.
  const Strip& store(std::size_t index, const Strip& whole, const ItemMask& row_mask,
                     const ItemMask& column_mask, Strip& room);
  [[nodiscard]] std::span<const Strip> all() const { return strips_; }
  [[nodiscard]] bool empty() const { return strips_.empty(); }
  [[nodiscard]] std::size_t bytes() const;
  void add_product(std::span<const double> x, std::span<double> y, const Control& control = {});
  void add_products(std::span<const ItemVector> xs, std::span<ItemVector> ys) const;

 private:
  const Layout* layout_ = nullptr;
  std::unique_ptr<kernels::Arena> arena_ = std::make_unique<kernels::Arena>();
  std::vector<Strip> strips_;
  std::vector<StripProduct> products_;
};

}  // namespace betti::engine
