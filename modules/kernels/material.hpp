#pragma once

#include <array>

#include "geometry/vec3.hpp"

namespace betti::kernels {

using geometry::Vec3;

/// A symmetric tensor as [xx, yy, zz, xy, yz, xz].
using Symmetric = std::array<double, 6>;
/// Row i is the gradient of component i.
using Gradient = std::array<Vec3, 3>;

/// The place of entry (i, j) in a Symmetric.
constexpr int symmetric_index(int i, int j) {
  return i == j ? i : (i + j == 1 ? 3 : (i + j == 3 ? 4 : 5));
}

/// The axes (i, j) of each entry of a Symmetric.
inline constexpr std::array<std::array<int, 2>, 6> symmetric_axes{
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}}};

constexpr Vec3 times(const Symmetric& s, const Vec3& v) {
  return {s[0] * v.x + s[3] * v.y + s[5] * v.z, s[3] * v.x + s[1] * v.y + s[4] * v.z,
          s[5] * v.x + s[4] * v.y + s[2] * v.z};
}

/// An isotropic solid, by Lame's constants, or a conductor of heat.
struct Material {
  double lambda = 0;
  double mu = 0;
  /// Laplace's equation holds in place of Navier's. The first component of the displacement is then
  /// the temperature, that of the traction is the flux into the solid, and mu is the conductivity.
  bool conducts = false;

  /// With lambda = -mu, Kelvin's solution is Laplace's.
  static constexpr Material conductor(double conductivity) {
    return {-conductivity, conductivity, true};
  }

  static constexpr Material from_young(double young, double poisson) {
    return {young * poisson / ((1 + poisson) * (1 - 2 * poisson)), young / (2 * (1 + poisson))};
  }
  [[nodiscard]] constexpr double poisson() const { return lambda / (2 * (lambda + mu)); }
  [[nodiscard]] constexpr double young() const { return 2 * mu * (1 + poisson()); }

  /// Hooke's law, from the displacement gradient.
  [[nodiscard]] constexpr Symmetric stress(const Gradient& g) const {
    const double mean = lambda * (g[0].x + g[1].y + g[2].z);
    return {mean + 2 * mu * g[0].x, mean + 2 * mu * g[1].y, mean + 2 * mu * g[2].z,
            mu * (g[0].y + g[1].x), mu * (g[1].z + g[2].y), mu * (g[0].z + g[2].x)};
  }
  /// Its inverse.
  [[nodiscard]] constexpr Gradient strain(const Symmetric& s) const {
    const double mean = poisson() / young() * (s[0] + s[1] + s[2]);
    const double half = 0.5 / mu;
    return {Vec3{half * s[0] - mean, half * s[3], half * s[5]},
            {half * s[3], half * s[1] - mean, half * s[4]},
            {half * s[5], half * s[4], half * s[2] - mean}};
  }
  [[nodiscard]] constexpr double energy_density(const Symmetric& s) const {
    const Gradient e = strain(s);
    return 0.5 * (s[0] * e[0].x + s[1] * e[1].y + s[2] * e[2].z) + s[3] * e[0].y + s[4] * e[1].z +
           s[5] * e[0].z;
  }
  bool operator==(const Material&) const = default;
};

}  // namespace betti::kernels
