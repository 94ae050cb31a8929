#pragma once

#include <array>

#include "geometry/vec3.hpp"

namespace betti::geometry {

using Corners = std::array<Vec3, 3>;

/// The normal times the area.
inline Vec3 area_vector(const Corners& p) { return 0.5 * cross(p[1] - p[0], p[2] - p[0]); }
inline double area(const Corners& p) { return norm(area_vector(p)); }
inline Vec3 normal(const Corners& p) { return normalized(area_vector(p)); }
inline Vec3 centroid(const Corners& p) { return (p[0] + p[1] + p[2]) / 3; }
inline double longest_edge(const Corners& p) {
  return std::max({norm(p[1] - p[0]), norm(p[2] - p[1]), norm(p[0] - p[2])});
}

/// The point with the barycentric coordinates (1 - s - t, s, t).
inline Vec3 point_at(const Corners& p, double s, double t) {
  return p[0] + s * (p[1] - p[0]) + t * (p[2] - p[0]);
}

/// The sine of an obtuse angle, or one. Such an angle magnifies the error of the slopes, while a
/// right-angled needle does not.
inline double obtuse_sine(const Corners& corners) {
  for (int k = 0; k < 3; ++k) {
    const Vec3 a = corners[(k + 1) % 3] - corners[k];
    const Vec3 b = corners[(k + 2) % 3] - corners[k];
    if (dot(a, b) < 0) {
      return norm(cross(a, b)) / (norm(a) * norm(b));
    }
  }
  return 1;
}

}  // namespace betti::geometry
