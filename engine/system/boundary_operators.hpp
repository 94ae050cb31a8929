#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/control.hpp"
#include "engine/surface.hpp"

namespace betti::engine {

/// Galerkin matrices, with the kind of their rows and columns.
enum class BoundaryOperator : std::uint8_t {
  single_layer,          ///< V: tractions by tractions
  double_layer,          ///< K: tractions by nodes
  adjoint_double_layer,  ///< K': nodes by tractions
  hypersingular,         ///< D: nodes by nodes
  mass,                  ///< M: tractions by nodes
  mass_transposed,       ///< nodes by tractions
};

constexpr bool takes_nodes(BoundaryOperator which) {
  return which == BoundaryOperator::double_layer || which == BoundaryOperator::hypersingular ||
         which == BoundaryOperator::mass;
}

constexpr bool gives_nodes(BoundaryOperator which) {
  return which == BoundaryOperator::adjoint_double_layer ||
         which == BoundaryOperator::hypersingular || which == BoundaryOperator::mass_transposed;
}

/// The Galerkin operators of a Surface, whatever it holds, in the user's units. Each is assembled
/// at its first use. On an open surface they include the line integrals.
class BoundaryOperators {
 public:
  BoundaryOperators(const Surface& surface, const SolverOptions& options);
  ~BoundaryOperators();
  BoundaryOperators(const BoundaryOperators&) = delete;
  BoundaryOperators& operator=(const BoundaryOperators&) = delete;

  std::vector<Vec3> apply(BoundaryOperator which, std::span<const Vec3> input,
                          const Control& control);

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace betti::engine
