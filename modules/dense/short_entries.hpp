#pragma once

#include <span>
#include <vector>

#include "dense/arena.hpp"
#include "dense/dense.hpp"

namespace betti::kernels {

/// A matrix in 24 bits: entry (i, j) is a Short times row_units[i] times column_units[j]. All
/// units are powers of two, so a product with it has the very bits of one with the same floats.
/// The caller gives the rows' units; a column's is the least in which its entries fit.
struct ShortEntries {
  ShortEntries() = default;
  /// `columns` lie one after the other, each as long as `units_of_rows`, which is padded.
  ShortEntries(std::span<const float> columns, std::vector<float> units_of_rows, Arena* arena);

  Table<Short> values;
  std::vector<float> row_units;
  Table<float> column_units;
};

/// Moves each entry, by at most 2^-23 of its column's largest in the rows' units, to what
/// ShortEntries holds. It then holds any selection of the rows and columns exactly.
void round_to_short(std::span<float> columns, std::span<const float> row_units);

}  // namespace betti::kernels
