#pragma once

#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/operators/layout.hpp"
#include "kernels/close_pairs.hpp"

namespace betti::engine {

/// The integrals of touching and nearly touching triangles, which are the dear ones. A pair turns
/// up in several strips and in each load case, so Galerkin's method integrates it once, here.
class CloseTable {
 public:
  /// Holds nothing.
  CloseTable() = default;
  CloseTable(const Layout& layout, const kernels::CloseIntegrator& integrator,
             const Control& control);

  /// Gives their values to those of the pairs that it holds.
  void look_up(std::span<const kernels::Cell> tests, std::span<const kernels::Cell> sources,
               std::span<kernels::ClosePair> pairs) const;
  [[nodiscard]] std::size_t bytes() const;

  /// For a mesh of well-shaped triangles.
  static double usual_bytes(const Layout& layout);

 private:
  /// Per group: pairs of triangles of the mesh, whose test is in the group, sorted by test.
  std::vector<std::vector<kernels::ClosePair>> pairs_of_group_;
  /// Per triangle: those of which it is the test. Each pair is held one way round.
  std::vector<std::span<const kernels::ClosePair>> pairs_of_triangle_;
  std::span<const int> item_of_triangle_;
};

}  // namespace betti::engine
