#pragma once

#include <span>
#include <vector>

#include "fmm/mixing.hpp"
#include "fmm/passes.hpp"
#include "potentials/layer_field.hpp"

/// P2M and L2P for the points of Somigliana's identity.
namespace betti::engine {

/// Kelvin's kernel carries the force of a SourcePoint; Laplace's its curls W, and its dipoles.
inline constexpr fmm::Channels field_channels{fmm::Kernel::kelvin, 12};
/// Galerkin's equations also need Laplace's kernel on the traction.
inline constexpr fmm::Channels equation_channels{fmm::Kernel::kelvin, 15};
constexpr int curl_channel(int k, int i) { return 3 + 3 * i + k; }
inline constexpr int first_dipole_channel = 12;
inline constexpr int first_traction_channel = 15;

/// P2M, into one of those two sets of channels.
class SourceExpansion {
 public:
  SourceExpansion(const fmm::Basis& basis, const geometry::Cluster& box, fmm::Channels channels);

  void add(std::span<const kernels::SourcePoint> points);
  void add_to(double* multipole) const;

 private:
  const fmm::Basis& basis_;
  const geometry::Cluster& box_;
  bool has_tractions_;
  std::vector<double> sums_, values_, densities_;
};

/// L2P: the fields that a Mixing takes from a local expansion, as polynomials.
class LocalFields {
 public:
  static constexpr int most = 24;

  LocalFields(const fmm::Basis& basis, const geometry::Cluster& box, const double* local,
              const fmm::Mixing& mixing, int count);

  [[nodiscard]] std::array<double, most> at(const geometry::Vec3& point) const;

 private:
  const fmm::Basis& basis_;
  const geometry::Cluster& box_;
  int width_;
  std::vector<double> coefficients_;  ///< Per term, those of each field.
};

}  // namespace betti::engine
