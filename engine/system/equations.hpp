#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/operators/layer_operator.hpp"
#include "engine/operators/unknowns.hpp"
#include "engine/preconditioner/two_level.hpp"
#include "engine/system/free_modes.hpp"
#include "engine/system/rigid_correction.hpp"
#include "krylov/panels.hpp"
#include "krylov/together.hpp"

namespace betti::engine {

/// The boundary integral equations on the unknowns, assembled, with their preconditioner.
/// Galerkin's matrix is P' [-V, K + M / 2; K' + M' / 2, D + S] P.
///
/// On a divided layout all ranks make each call. Vectors of unknowns then hold a rank's own, and
/// vectors of items are whole on every rank.
class Equations {
 public:
  /// Assembles. Each near entry is computed once, so the `given` values of the first load cases are
  /// applied on the way, and `products` receives what `layers` would return for them on the active
  /// and the reacting items. `known` may be null.
  Equations(const Layout& layout, const UnknownMap& map, const std::vector<ShellFacts>& shells,
            const FreeModes& free_modes, const SolverOptions& options,
            std::span<const ItemVector> given, std::vector<ItemVector>& products,
            const CloseMoments* known, const Control& control);
  ~Equations();
  Equations(const Equations&) = delete;
  Equations& operator=(const Equations&) = delete;

  /// [-V K; K' D] x on the items of `rows`, for any x.
  ItemVector layers(const ItemMask& rows, std::span<const double> x, const Control& control);

  /// On the balanced unknowns. It refers to `control`.
  krylov::LinearSystem system(const Control& control);
  /// Its matrix times several columns at once. The near field must be stored.
  krylov::Matrix multiply_all(const krylov::Matrix& columns, const Control& control);
  /// Whether `factor` may be called: the near entries are stored, symmetric, and not yet factored.
  [[nodiscard]] bool can_factor() const {
    return !is_factored_ && layout_.is_symmetric() && !operator_.strips().empty();
  }
  /// Whether it would factor the whole matrix, and not only overlapping patches.
  [[nodiscard]] bool factors_all() const {
    return !layout_.has_far_field() && !layout_.is_divided();
  }
  /// Puts those factors into the preconditioner from now on.
  void factor(const Control& control);
  /// Its right-hand side, for the equations' residual on the items.
  [[nodiscard]] krylov::Vector load_of(std::span<const double> residual) const;
  /// The values of the items, for its solution.
  [[nodiscard]] ItemVector values_of(std::span<const double> solution) const;
  /// The same as a matrix.
  [[nodiscard]] SparseMatrix value_matrix() const {
    const SparseMatrix& ties = unknowns_.ties();
    return (ties.rows() > 0 ? SparseMatrix(unknowns_.matrix() + ties) : unknowns_.matrix()) *
           unknowns_.balance().asDiagonal();
  }
  /// The solution whose values come nearest to these. The layout must not be divided.
  [[nodiscard]] krylov::Vector nearest_to(std::span<const double> values) const;
  /// Per own equation, the factor to about a stress.
  [[nodiscard]] krylov::Vector to_stress() const {
    return unknowns_.to_stress().segment(unknowns_.own().begin, own_size());
  }
  [[nodiscard]] double error_energy(std::span<const double> x) const {
    return correction_.error_energy(x);
  }
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const parallel::Communicator& ranks() const { return layout_.ranks(); }
  [[nodiscard]] int own_size() const { return unknowns_.own().size(); }
  [[nodiscard]] std::size_t bytes() const { return operator_.bytes(); }

 private:
  class Assembly;

  [[nodiscard]] auto own_balance() const {
    return unknowns_.balance().segment(unknowns_.own().begin, own_size());
  }
  /// z, from the own balanced unknowns. It has room for all, and those that the own rows meet.
  [[nodiscard]] krylov::Vector unbalanced(std::span<const double> own) const;
  /// x = P z, as far as the rank's part of a product reads it.
  void spread(const krylov::Vector& z, std::span<double> x) const;
  /// x_ = P z, and y_ = [-V K; K' D] x_.
  void multiply_layers(const krylov::Vector& z, const Control& control, fmm::Arithmetic arithmetic);
  /// The whole matrix's product with z, from that x and y.
  [[nodiscard]] krylov::Vector balanced_rows(const krylov::Vector& z, std::span<const double> x,
                                             std::span<double> y) const;

  const Layout& layout_;
  const FreeModes& free_modes_;
  Unknowns unknowns_;
  SparseMatrix local_;  ///< The terms of M and S.
  krylov::Columns local_columns_;
  LayerOperator operator_;
  RigidCorrection correction_;
  krylov::Operator preconditioner_;
  krylov::Operator patches_;  ///< If set, it smooths the residual that the preconditioner leaves.
  bool is_factored_ = false;
  ItemVector x_, y_;
};

}  // namespace betti::engine
