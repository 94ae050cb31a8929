#pragma once

#include <vector>

#include "engine/spaces/discretisation.hpp"
#include "kernels/block_shape.hpp"

namespace betti::engine {

/// Gathers what carries some basis functions: their triangles, and the sides on which line
/// integrals do not cancel. Each function is given a slot, which is its row or column in a block.
class CarrierList {
 public:
  explicit CarrierList(const Discretisation& grid);

  /// A whole function.
  void add(int function, int slot);
  /// The part of a shape function on one triangle. Where such parts end, there are line integrals.
  void add_node_part(int triangle, int place, int slot);

  /// The triangles, then the sides.
  std::vector<kernels::Carrier> finish() &&;

 private:
  /// Where `places_` has the triangle, or would put it.
  [[nodiscard]] std::size_t slot_of(int triangle) const;
  kernels::Carrier& carrier_of(int triangle);
  [[nodiscard]] bool continues(int node, int neighbour) const;

  const Discretisation& grid_;
  std::vector<kernels::Carrier> carriers_;
  std::vector<int> places_;  ///< A flat hash table of places in `carriers_`; -1 is free.
  bool may_have_sides_ = false;
};

}  // namespace betti::engine
