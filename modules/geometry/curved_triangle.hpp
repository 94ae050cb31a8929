#pragma once

#include <array>

#include "geometry/triangle.hpp"

namespace betti::geometry {

/// The point of the reference triangle with the barycentric coordinates (1 - s - t, s, t).
struct Local {
  double s = 0, t = 0;

  [[nodiscard]] std::array<double, 3> weights() const { return {1 - s - t, s, t}; }
  bool operator==(const Local&) const = default;
};

/// The corners of the reference triangle, then the middles of its sides 0-1, 1-2 and 2-0.
inline constexpr std::array<Local, 6> node_places{
    {{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}}};
inline constexpr Local centre_place{1.0 / 3, 1.0 / 3};
/// The four triangles between those six nodes, each with the orientation of the whole.
inline constexpr std::array<std::array<int, 3>, 4> quarters{
    {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}}};

/// Where flat facets stand for a curved triangle, its sides are halved up to this often.
inline constexpr int facet_halvings = 3;

/// The quadratic map through six nodes. With the barycentric coordinates l,
///   x = sum l_k corners[k] + 4 sum l_k l_(k+1) bulges[k].
struct CurvedTriangle {
  Corners corners;
  /// From the middle of the chord k to k + 1, to the node of that side. Zero on a flat triangle.
  std::array<Vec3, 3> bulges{};

  /// A bulge that is only rounding becomes zero.
  static CurvedTriangle through(const Corners& corners, const Corners& middles);

  [[nodiscard]] Vec3 point(Local at) const {
    const double r = 1 - at.s - at.t;
    return point_at(corners, at.s, at.t) +
           4 * (r * at.s * bulges[0] + at.s * at.t * bulges[1] + at.t * r * bulges[2]);
  }
  /// dx/ds and dx/dt.
  [[nodiscard]] std::array<Vec3, 2> tangents(Local at) const {
    const double r = 1 - at.s - at.t;
    return {
        corners[1] - corners[0] + 4 * ((r - at.s) * bulges[0] + at.t * (bulges[1] - bulges[2])),
        corners[2] - corners[0] + 4 * ((r - at.t) * bulges[2] + at.s * (bulges[1] - bulges[0]))};
  }
  /// n dS for a rule whose weights sum to one: on a flat triangle, the normal times the area.
  [[nodiscard]] Vec3 area_vector(Local at) const {
    const auto [along_s, along_t] = tangents(at);
    return 0.5 * cross(along_s, along_t);
  }
  [[nodiscard]] Vec3 normal(Local at) const { return normalized(area_vector(at)); }

  [[nodiscard]] bool is_flat() const { return bulges == std::array<Vec3, 3>{}; }
  /// No point is farther than this from the flat triangle's point with the same coordinates.
  [[nodiscard]] double sag() const;
  /// A box that holds all of it.
  [[nodiscard]] Box bounds() const;
  /// The part between three places, which the same map describes exactly.
  [[nodiscard]] CurvedTriangle part(const std::array<Local, 3>& places) const;

  /// The least Jacobian over that of the flat triangle, seen along the flat one's normal: 1 if it
  /// is flat, and 0 or less if it folds over.
  [[nodiscard]] double least_jacobian() const;
  /// The place whose point is closest to `target`.
  [[nodiscard]] Local closest(const Vec3& target) const;
};

double area(const CurvedTriangle& triangle);
/// The volume of the cone from `apex` over the triangle: positive if the normal points away.
double cone_volume(const CurvedTriangle& triangle, const Vec3& apex);

/// At this `least_jacobian` or below, a triangle counts as folded.
inline constexpr double folded_jacobian = 0.01;

}  // namespace betti::geometry
