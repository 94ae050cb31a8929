#pragma once

#include "engine/estimate/singular_zones.hpp"

namespace betti::engine {

/// The sizes that a triangle's children should have, along an axis and across it.
struct Stretch {
  geometry::Local axis;  ///< A step in the triangle's own coordinates, as long as the triangle is.
  double along = 0, across = 0;

  [[nodiscard]] Vec3 direction(const geometry::CurvedTriangle& shape, geometry::Local at) const {
    const auto [by_s, by_t] = shape.tangents(at);
    return normalized(axis.s * by_s + axis.t * by_t);
  }
};

/// How the solution varies over a triangle.
struct Variation {
  elements::Cubic<Vec3> excess;     ///< The correction's displacement.
  std::array<Symmetric, 3> stress;  ///< At the corners.
};

/// For an error that calls for a triangle to shrink by `factor`. It shrinks less along an axis in
/// which the solution is smooth. Without a `variation` it keeps its proportions.
Stretch stretch_of(const geometry::CurvedTriangle& shape, const Variation* variation,
                   double factor);

/// The same for a triangle at a singular edge, along which the stress is far smoother than across.
Stretch stretch_at_edge(const geometry::CurvedTriangle& shape, const Vec3& edge, double factor);

}  // namespace betti::engine
