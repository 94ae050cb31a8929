#pragma once

#include <span>
#include <vector>

#include "fmm/passes.hpp"
#include "potentials/layer_field.hpp"

namespace betti::engine {

/// Kelvin's kernel carries the force of a LayerSource; Laplace's its curls W, and its dipoles.
inline constexpr fmm::Channels field_channels{fmm::Kernel::kelvin, 12};

/// P2M
template <class Source>
void expand_sources(const fmm::Basis& basis, const geometry::Cluster& box,
                    std::span<const Source> sources, double* multipole);

/// L2P: the displacement and its gradient in a box, as polynomials.
class LocalField {
 public:
  LocalField(const fmm::Basis& basis, const geometry::Cluster& box, const double* local);

  [[nodiscard]] kernels::LayerField at(const geometry::Vec3& point) const;

 private:
  const fmm::Basis& basis_;
  const geometry::Cluster& box_;
  std::vector<double> coefficients_;  ///< Per term: u, then the rows of its gradient.
};

}  // namespace betti::engine
