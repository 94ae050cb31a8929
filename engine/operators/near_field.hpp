#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/operators/element_kernel.hpp"
#include "engine/operators/strip.hpp"

namespace betti::engine {

/// The entries of [-V K; K' D] between near items, strip by strip, from the regularised kernels.
/// Collocation has the first row alone, at nodes and centroids, and includes its free term.
/// A rank has the strips of its own groups.
class NearStrips {
 public:
  explicit NearStrips(const Layout& layout);

  /// Integrates the close pairs ahead of the strips, and keeps them.
  void keep_close_pairs(const CloseMoments* known, const Control& control) {
    kernel_->keep_close_pairs(known, control);
  }
  void forget_close_pairs() { kernel_ = element_kernel(layout_); }
  [[nodiscard]] std::size_t bytes() const { return kernel_->bytes(); }

  struct Selection {
    const ItemMask& rows;
    const ItemMask& columns;
    bool mirrored;  ///< Then both masks are the same.
    /// If given, tractions outside it get no entries. It has all the nodes of both masks.
    const ItemMask* formed = nullptr;
    /// In a product, whether the ranks take the groups in turn, and not their own ones.
    bool dealt = false;
  };
  /// Whether a Selection may have `formed`.
  [[nodiscard]] bool multiplies_tractions() const { return kernel_->multiplies_tractions(); }

  /// Runs in parallel, and returns what must then happen one strip at a time, in their order.
  using Visitor = std::function<std::function<void()>(const Strip& strip)>;
  /// Vectors x, each with a vector y.
  struct Products {
    std::span<const ItemVector> xs;
    std::span<ItemVector> ys;
  };

  /// Computes the strips and shows each to the visitor, without keeping any.
  /// On the way y += N x, for each of `products`, on the rows that have entries.
  void sweep(const Selection& selection, const Visitor& visitor,
             const Products& products = {}) const;
  /// y += N x, by a sweep.
  void add_product(const Selection& selection, std::span<const double> x, std::span<double> y,
                   const Control& control) const;
  /// The same for the tractions of x alone: faster at order 1, and equal up to single precision.
  void add_traction_product(const Selection& selection, std::span<const double> x,
                            std::span<double> y, const Control& control) const;

 private:
  /// A strip, and what its values are made of.
  struct Block : ElementBlock {
    Strip strip;
    /// The items of all slots: the strip's, then the tractions that get no entries.
    std::vector<int> rows, columns;
  };

  [[nodiscard]] Block block_of(int group, const Selection& selection) const;
  /// Fills in the strip's values, in the room that they have.
  void compute(Block& block, std::span<const kernels::BlockProducts> products = {}) const;
  [[nodiscard]] Strip strip_of(int group, const Selection& selection) const;
  void add_tests(const Selection& selection, Block& block) const;
  void add_sources(const Selection& selection, Block& block) const;
  void add_free_terms(Strip& strip) const;

  const Layout& layout_;
  std::unique_ptr<ElementKernel> kernel_;
};

}  // namespace betti::engine
