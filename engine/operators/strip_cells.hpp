#pragma once

#include <vector>

#include "engine/operators/layout.hpp"
#include "kernels/cell.hpp"

namespace betti::engine {

/// Gathers the cells that carry some basis functions: their triangles, and the edges on which line
/// integrals do not cancel. Each function is given a slot, which is its row or column in a block.
class CellList {
 public:
  explicit CellList(const Discretisation& grid);

  /// A whole shape function.
  void add_node(int node, int slot);
  void add_traction(int triangle, int slot);
  /// The part of a shape function on one triangle. Where such parts end, there are line integrals.
  void add_node_part(int triangle, int corner, int slot);

  /// The triangles, then the edges.
  std::vector<kernels::Cell> finish() &&;

 private:
  /// Where `places_` has the triangle, or would put it.
  [[nodiscard]] std::size_t slot_of(int triangle) const;
  kernels::Cell& cell_of(int triangle);
  [[nodiscard]] bool continues(int node, int neighbour) const;

  const Discretisation& grid_;
  std::vector<kernels::Cell> cells_;
  std::vector<int> places_;  ///< A flat hash table of places in `cells_`; -1 is free.
  bool may_have_edges_ = false;
};

}  // namespace betti::engine
