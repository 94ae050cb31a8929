#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/operators/element_kernel.hpp"
#include "engine/operators/kept_entries.hpp"

namespace betti::engine {

/// The entries of [-V K; K' D] between near items, strip by strip, from the regularised kernels.
/// Collocation has the first row alone, at nodes and centroids, and includes its free term.
/// A rank has the strips of its own groups.
class NearStrips {
 public:
  explicit NearStrips(const Layout& layout);

  /// Integrates the close pairs ahead of the strips, and keeps them.
  /// Those whose entries `kept` knows are left out.
  void keep_close_pairs(const KeptEntries* kept, const Control& control) {
    kernel_->keep_close_pairs(kept, control);
  }
  [[nodiscard]] std::size_t bytes() const { return kernel_->bytes(); }

  struct Selection {
    const ItemMask& rows;
    const ItemMask& columns;
    bool mirrored;  ///< Then both masks are the same.
  };
  /// Runs in parallel, and returns what must then happen one strip at a time, in their order.
  using Visitor = std::function<std::function<void()>(Strip strip)>;

  /// Computes the strips and shows each to the visitor, without keeping any. `kept`, if given, has
  /// been started on the selection; it spares the integrals that it knows, and learns the others.
  void sweep(const Selection& selection, KeptEntries* kept, const Visitor& visitor) const;
  /// y += N x, by a sweep.
  void add_product(const Selection& selection, std::span<const double> x, std::span<double> y,
                   const Control& control) const;
  /// The same for the tractions of x alone: faster at order 1, and equal up to single precision.
  void add_traction_product(const Selection& selection, std::span<const double> x,
                            std::span<double> y, const Control& control) const;

 private:
  /// A strip without its values, and what they are made of.
  struct Block : ElementBlock {
    Strip strip;
  };

  [[nodiscard]] Block block_of(int group, const Selection& selection) const;
  [[nodiscard]] Strip compute(int group, const Selection& selection) const;
  [[nodiscard]] Strip compute(int group, const Selection& selection, KeptEntries& kept) const;
  /// How many columns of a strip count half, because its mirror image holds them too.
  [[nodiscard]] int halved_columns(const Strip& strip) const;
  void add_tests(const ItemMask& mask, Block& block) const;
  void add_sources(const ItemMask& mask, Block& block) const;
  void add_free_terms(Strip& strip) const;

  const Layout& layout_;
  std::unique_ptr<ElementKernel> kernel_;
};

}  // namespace betti::engine
