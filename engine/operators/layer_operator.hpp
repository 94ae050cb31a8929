#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/operators/far_field.hpp"
#include "engine/operators/near_field.hpp"
#include "engine/operators/task_graph.hpp"
#include "parallel/halo.hpp"

namespace betti::engine {

/// The matrix [-V K; K' D], or collocation's rows, between the active items of a layout.
///
/// On a divided layout all ranks make each call. A product reads x on the own items and on those
/// that `fetch_near` brings. It writes the own rows of y, whose other rows are zero before and
/// after.
class LayerOperator {
 public:
  /// Without `store`, each product computes the near field anew.
  LayerOperator(const Layout& layout, int order, bool store);

  /// The two halves of the assembly, which may run side by side. `visitor` sees each strip, over at
  /// least the items of `mask`; those include the active ones, and all nodes that a vector of
  /// `products` moves. Those are taken on the way, on the rows of `mask`. `known` may be null.
  void assemble_far(const Control& control);
  using Visitor = std::function<std::function<void()>(const Strip& whole, const Strip& active)>;
  void assemble_near(const ItemMask& mask, const Visitor& visitor,
                     const NearStrips::Products& products, const CloseMoments* known,
                     const Control& control);

  /// Has `assemble_near`, whose mask must then include all nodes, also store entries of the nodes
  /// that are not active, which spares `apply_once` their integration. If there are many of them,
  /// only their entries with active nodes are stored.
  void store_held_nodes();

  /// Overwrites y. x is zero on the other items.
  void apply(std::span<const double> x, std::span<double> y, const Control& control,
             fmm::Arithmetic arithmetic = fmm::Arithmetic::full);

  /// The same for several vectors, in one sweep over the near field, which must be stored.
  std::vector<ItemVector> apply_all(std::span<const ItemVector> xs, const Control& control);

  /// The rows of `rows`, for any x. Other rows are left undefined.
  ItemVector apply_once(const ItemMask& rows, std::span<const double> x, const Control& control);

  /// Fills in the values of other ranks that a product reads.
  void fetch_near(std::span<double> x) const { halo_.fetch(x); }
  /// Moves what the own strips have added to the rows of other ranks to those ranks.
  void sum_rows(std::span<double> y) const;

  /// The near field between the active items; empty unless it is stored.
  [[nodiscard]] std::span<const Strip> strips() const { return strips_.all(); }
  /// One per region, or none if everything is near.
  [[nodiscard]] std::span<const std::unique_ptr<FarField>> far() const { return far_; }
  /// FarField::add_product, in all regions.
  void add_far_product(std::span<const double> x, std::span<double> y, const ItemMask& rows);
  /// If the accuracy asks for a higher order on loads, takes out of each x the tractions that are
  /// not active, and adds their far product at that order to its y. It needs no assembly.
  void add_finer_loads(std::span<ItemVector> xs, std::span<ItemVector> ys, const ItemMask& rows,
                       const Control& control) const;
  [[nodiscard]] std::size_t bytes() const;

 private:
  [[nodiscard]] NearStrips::Selection as_assembled() const;
  void multiply_near();
  void add_stored_part(const ItemMask& rows, std::span<double> x, std::span<double> y);
  void add_near_displacements(const ItemMask& rows, std::span<const double> x, std::span<double> y,
                              const Control& control);
  void add_near_tractions(const ItemMask& rows, std::span<const double> x, std::span<double> y,
                          const Control& control) const;

  const Layout& layout_;
  int order_;
  bool store_;
  NearStrips near_;
  StoredStrips strips_;
  ItemMask held_, partners_;  ///< The partners are the items whose entries with them are stored.
  StoredStrips held_strips_;  ///< Per group: the rows of held nodes, then their columns.
  /// Recomputed strips take the same items as in the assembly. Cells share their rule with their
  /// neighbours in a vector, so other items would give slightly different entries.
  ItemMask assembled_, formed_;
  std::vector<std::unique_ptr<FarField>> far_;
  parallel::Halo halo_;

  // The product's graph, and what its steps work on.
  TaskGraph product_;
  std::span<const double> x_;
  std::span<double> y_;
  const Control* control_ = nullptr;
  fmm::Arithmetic arithmetic_ = fmm::Arithmetic::full;
  ItemVector far_product_;
};

}  // namespace betti::engine
