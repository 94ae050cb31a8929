#pragma once

#include <vector>

#include "elements/cubics.hpp"
#include "engine/model/model.hpp"

namespace betti::engine {

/// Per triangle, in the first component of its fields: the temperature's excess over the reference,
/// and its outward normal derivative per reference area. On a crack it is minus the jump.
using Temperatures = std::vector<elements::ElementField>;

/// A temperature that leaves a free body without stress.
struct LinearHeat {
  Vec3 origin;
  double level = 0;
  Vec3 slope;

  [[nodiscard]] double at(const Vec3& point) const { return level + dot(slope, point - origin); }
  /// The displacement that it causes, per unit of expansion.
  [[nodiscard]] Vec3 displacement(const Vec3& point) const {
    const Vec3 x = point - origin;
    return at(point) * x - 0.5 * dot(x, x) * slope;
  }
};

/// Per body, the one that fits its surface best; zero for an infinite solid. Thermal stress is a
/// small difference of large terms, so only the rest goes through integrals.
std::vector<LinearHeat> linear_parts(const Model& model, const Temperatures& temperatures);

/// A triangle's fields without that part.
elements::ElementField nonlinear_part(const Model& model, const Temperatures& temperatures,
                                      const std::vector<LinearHeat>& linear, int triangle);

/// With such a part T, q and y measured from `origin`: the displacement T y and the force
/// q y - T n.
///
/// Let H be their field by Green's identity. An endless solid that is heated by T within the region
/// alone then moves by m (T x - H) / 2, where m is the `swelling`.
elements::ElementField heat_moment(const geometry::CurvedTriangle& shape,
                                   const elements::ElementField& heat, const Vec3& origin);

/// The change of volume per degree, in a solid that is confined sideways.
inline double swelling(const Substance& material) {
  const auto& [lambda, mu, conducts] = material.elastic;
  return material.expansion * (3 * lambda + 2 * mu) / (lambda + 2 * mu);
}

}  // namespace betti::engine
