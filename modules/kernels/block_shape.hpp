#pragma once

#include <array>
#include <cstddef>

#include "dense/lane_arrays.hpp"
#include "elements/shapes.hpp"

namespace betti::kernels {

/// A block of the symmetric operator [-V K; K' D], made of 3 by 3 entries. A test cell's traction
/// slots are rows of [-V K], and its node slots are rows of [K' D]. Both kinds of source slot count
/// in one run of columns.
struct BlockShape {
  int node_rows = 0;
  int traction_rows = 0;
  int columns = 0;

  static constexpr int padded(int count) { return (count + max_lanes - 1) / max_lanes * max_lanes; }
  [[nodiscard]] int first_traction_row() const { return padded(node_rows); }
  [[nodiscard]] int height() const { return padded(node_rows) + padded(traction_rows); }
  [[nodiscard]] std::size_t size() const { return index(0, 0, columns, 0); }
  /// Of component i of a row, and component j of a column.
  [[nodiscard]] std::size_t index(int row, int i, int column, int j) const {
    return (9 * static_cast<std::size_t>(column) + static_cast<std::size_t>(3 * j + i)) * height() +
           row;
  }
};

/// A triangle of a mesh, with the rows or columns of a block that its functions add to; -1 for
/// none. With a `side`, it stands for the line integrals of those functions along that side.
struct Carrier {
  int triangle = -1;
  int side = -1;
  std::array<int, elements::max_nodes> node_slots{-1, -1, -1, -1, -1, -1};
  std::array<int, elements::max_tractions> traction_slots{-1, -1, -1};
};

}  // namespace betti::kernels
