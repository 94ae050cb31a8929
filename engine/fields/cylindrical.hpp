#pragma once

#include "engine/problem.hpp"

namespace betti::engine {

/// A stress at `point` as [rr, tt, aa, rt, ta, ra], where a is the axis and t turns about it by the
/// right-hand rule. On the axis, r leans towards x, or towards y if the axis is close to x.
inline Symmetric cylindrical_stress(const Axis& axis, const Vec3& point, const Symmetric& stress) {
  const Vec3& z = axis.direction;
  const auto across = [&](const Vec3& v) { return v - dot(v, z) * z; };
  const Vec3 offset = across(point - axis.point);
  const Vec3 r = normalized(norm(offset) > 1e-12 * norm(point - axis.point)
                                ? offset
                                : across(geometry::unit_vector(std::abs(z.x) < 0.9 ? 0 : 1)));
  const std::array frame{r, cross(z, r), z};
  Symmetric turned{};
  for (std::size_t k = 0; const auto& [i, j] : kernels::symmetric_axes) {
    turned[k++] = dot(frame[i], kernels::times(stress, frame[j]));
  }
  return turned;
}

}  // namespace betti::engine
