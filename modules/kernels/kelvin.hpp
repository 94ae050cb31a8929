#pragma once

#include <numbers>

#include "kernels/material.hpp"

namespace betti::kernels {

/// The Laplace kernel is G = inverse_4pi / r.
inline constexpr double inverse_4pi = 0.25 * std::numbers::inv_pi;

/// The line-line term diverges where an edge meets itself. There the rim gets the core of a
/// dislocation, with this radius as a share of the edge's length.
inline constexpr double core_share = 0.1;

/// Kelvin's solution is U = iso I / r + dyad R (x) R / r^3.
struct KelvinFactors {
  double iso;
  double dyad;

  constexpr explicit KelvinFactors(const Material& m)
      : iso(inverse_4pi * (m.lambda + 3 * m.mu) / (2 * m.mu * (m.lambda + 2 * m.mu))),
        dyad(inverse_4pi * (m.lambda + m.mu) / (2 * m.mu * (m.lambda + 2 * m.mu))) {}
};

/// A block's entries are made of Q = 2 mu U - G I = iso I / r + dyad R (x) R / r^3, and the single
/// layer is `single` times Q + G I.
///
/// With Q = G I / 2, the same formulas give Laplace's D and K in their first diagonal entry. A
/// conductor's dyad is below rounding but not zero, as the vector code divides by it.
struct BlockFactors {
  double iso, dyad, single;

  constexpr explicit BlockFactors(const Material& m)
      : iso(m.conducts ? inverse_4pi / 2 : 2 * m.mu * KelvinFactors(m).iso - inverse_4pi),
        dyad(m.conducts ? inverse_4pi / (1 << 26) : 2 * m.mu * KelvinFactors(m).dyad),
        single((m.conducts ? 2.0 / 3 : 0.5) / m.mu) {}
};

/// Displacement at `offset` from a point force in an infinite solid; `offset` is not zero.
inline Vec3 kelvin_displacement(const Material& material, const Vec3& offset, const Vec3& force) {
  const KelvinFactors k(material);
  const double r = norm(offset);
  return (k.iso / r) * force + (k.dyad * dot(offset, force) / (r * r * r)) * offset;
}

/// Stress of the same field.
inline Symmetric kelvin_stress(const Material& material, const Vec3& offset, const Vec3& force) {
  const KelvinFactors k(material);
  const double r2 = dot(offset, offset);
  const double inverse_r3 = 1 / (r2 * std::sqrt(r2));
  const double along = dot(offset, force);
  Gradient g;
  for (int i = 0; i < 3; ++i) {
    g[i] = inverse_r3 * (k.dyad * (offset[i] * force + along * geometry::unit_vector(i)) -
                         (k.iso * force[i] + 3 * k.dyad * along * offset[i] / r2) * offset);
  }
  return material.stress(g);
}

}  // namespace betti::kernels
