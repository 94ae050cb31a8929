#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/operators/layer_operator.hpp"
#include "engine/system/free_modes.hpp"
#include "engine/system/rigid_correction.hpp"
#include "engine/system/unknowns.hpp"
#include "krylov/krylov.hpp"

namespace betti::krylov {
class Multilevel;
}

namespace betti::engine {

/// The boundary integral equations of a layout, assembled, with their preconditioner.
class Equations {
 public:
  /// Assembles. Each near entry is computed once, so the first `given` values are applied on the
  /// way, and `product` receives what `layers` would return for them on the active items.
  Equations(const Layout& layout, const std::vector<ShellFacts>& shells,
            const FreeModes& free_modes, const SolverOptions& options,
            std::span<const double> given, ItemVector& product, const Control& control);
  ~Equations();
  Equations(const Equations&) = delete;
  Equations& operator=(const Equations&) = delete;

  /// [-V K; K' D] x on the items of `rows`, for any x.
  ItemVector layers(const ItemMask& rows, std::span<const double> x, const Control& control);

  /// On the unknowns. It refers to `control`.
  krylov::LinearSystem system(const Control& control);
  [[nodiscard]] const Unknowns& unknowns() const { return unknowns_; }
  [[nodiscard]] std::size_t bytes() const { return operator_.bytes(); }

 private:
  class Assembly;

  const Layout& layout_;
  const FreeModes& free_modes_;
  Unknowns unknowns_;
  LayerOperator operator_;
  RigidCorrection correction_;
  std::unique_ptr<krylov::Multilevel> preconditioner_;
  ItemVector x_, y_;
};

}  // namespace betti::engine
