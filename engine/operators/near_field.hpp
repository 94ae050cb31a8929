#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/operators/close_table.hpp"
#include "engine/operators/strip.hpp"
#include "kernels/block.hpp"

namespace betti::engine {

/// The entries of [-V K; K' D] between near items, strip by strip, from the regularised kernels.
/// Collocation has the first row alone, at nodes and centroids, and includes its free term.
class NearStrips {
 public:
  explicit NearStrips(const Layout& layout);

  /// Integrates the close pairs ahead of the strips, and keeps them.
  void keep_close_pairs(const Control& control);
  [[nodiscard]] std::size_t bytes() const { return close_table_.bytes(); }

  struct Selection {
    const ItemMask& rows;
    const ItemMask& columns;
    bool mirrored;  ///< Then both masks are the same.
  };
  /// Runs in parallel, and returns what must then happen one strip at a time, in their order.
  using Visitor = std::function<std::function<void()>(Strip strip)>;

  /// Computes the strips and shows each to the visitor, without keeping any.
  void sweep(const Selection& selection, const Visitor& visitor) const;
  /// y += N x, by a sweep.
  void add_product(const Selection& selection, std::span<const double> x, std::span<double> y,
                   const Control& control) const;
  /// The same for the tractions of x alone, far faster, and equal up to single precision.
  void add_traction_product(const Selection& selection, std::span<const double> x,
                            std::span<double> y, const Control& control) const;

 private:
  /// A strip without its values, and what they are made of.
  struct Block {
    Strip strip;
    kernels::BlockShape shape;
    std::vector<kernels::Cell> tests, sources;
  };

  [[nodiscard]] Block block_of(int group, const Selection& selection) const;
  [[nodiscard]] std::vector<kernels::ClosePair> close_pairs(
      const Block& block, const kernels::BlockKernel& kernel) const;
  [[nodiscard]] Strip compute(int group, const Selection& selection) const;
  /// How many columns of a strip count half, because its mirror image holds them too.
  [[nodiscard]] int halved_columns(const Strip& strip) const;
  std::vector<kernels::Cell> test_cells(const ItemMask& mask, Strip& strip,
                                        kernels::BlockShape& shape) const;
  std::vector<kernels::Cell> source_cells(const ItemMask& mask, Strip& strip) const;
  void add_free_terms(Strip& strip) const;

  const Layout& layout_;
  kernels::CloseIntegrator integrator_;
  CloseTable close_table_;
};

}  // namespace betti::engine
