#include "geometry/distance.hpp"

namespace betti::geometry {
namespace {

/// How far along the segment a-b its closest point lies, from 0 to 1.
double closest_fraction(const Vec3& a, const Vec3& b, const Vec3& point) {
  return std::clamp(dot(point - a, b - a) / dot(b - a, b - a), 0.0, 1.0);
}

/// The distance from c-d of the point of a-b that is closest to the line c-d. This is the distance
/// between the segments, unless an end of one is closer.
double distance_between_middles(const Vec3& a, const Vec3& b, const Vec3& c, const Vec3& d) {
  const Vec3 across = cross(b - a, d - c);
  const double squared = dot(across, across);
  if (squared == 0) {
    return HUGE_VAL;
  }
  const double s = std::clamp(dot(cross(c - a, d - c), across) / squared, 0.0, 1.0);
  const Vec3 point = (a - c) + s * (b - a);
  return norm(point - closest_fraction({}, d - c, point) * (d - c));
}

}  // namespace

std::array<double, 3> closest_weights(const Corners& triangle, const Vec3& point) {
  const Vec3 u = triangle[1] - triangle[0];
  const Vec3 v = triangle[2] - triangle[0];
  const Vec3 r = point - triangle[0];
  const Vec3 n = cross(u, v);
  const double s = dot(cross(r, v), n) / dot(n, n);
  const double t = dot(cross(u, r), n) / dot(n, n);
  if (s >= 0 && t >= 0 && s + t <= 1) {
    return {1 - s - t, s, t};
  }
  std::array<double, 3> weights{1, 0, 0};
  double least = HUGE_VAL;
  for (int k = 0; k < 3; ++k) {
    const Vec3& a = triangle[k];
    const Vec3& b = triangle[(k + 1) % 3];
    const double fraction = closest_fraction(a, b, point);
    const Vec3 gap = (point - a) - fraction * (b - a);
    if (dot(gap, gap) < least) {
      least = dot(gap, gap);
      weights = {};
      weights[k] = 1 - fraction;
      weights[(k + 1) % 3] = fraction;
    }
  }
  return weights;
}

double distance(const Corners& triangle, const Vec3& point) {
  const auto w = closest_weights(triangle, point);
  return norm(w[0] * (triangle[0] - point) + w[1] * (triangle[1] - point) +
              w[2] * (triangle[2] - point));
}

double distance(const Corners& triangle, const Vec3& a, const Vec3& b) {
  double least = std::min(distance(triangle, a), distance(triangle, b));
  const Vec3 n = area_vector(triangle);
  const double height_a = dot(a - triangle[0], n);
  const double height_b = dot(b - triangle[0], n);
  if ((height_a < 0) != (height_b < 0)) {
    least = std::min(least, distance(triangle, a + height_a / (height_a - height_b) * (b - a)));
  }
  for (int k = 0; k < 3; ++k) {
    const Vec3& corner = triangle[k];
    least = std::min({least, norm((corner - a) - closest_fraction(a, b, corner) * (b - a)),
                      distance_between_middles(a, b, corner, triangle[(k + 1) % 3])});
  }
  return least;
}

}  // namespace betti::geometry
