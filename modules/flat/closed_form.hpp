#pragma once

#include <array>

#include "flat/cell.hpp"

namespace betti::kernels {

/// Integrals over a triangle, seen from a point x. R = y - x.
struct PointIntegrals {
  Symmetric dyad{};               ///< R (x) R / r^3
  std::array<double, 3> layer{};  ///< phi_b d(1/r)/dn_y; zero in the triangle's plane.
  Vec3 pull;                      ///< R / r^3, the gradient of the integral of 1 / r.
};

/// The dyad is linear in these terms, and so are its sums and derivatives. Per edge, d is the
/// distance to its line and L its logarithm; g sums L times the outward normals; h is the height
/// and Omega the solid angle.
struct DyadTerms {
  std::array<double, 3> distance_log{};  ///< d L
  std::array<double, 3> rise{};          ///< r at the edge's end, minus r at its start.
  Vec3 height_g;                         ///< h g
  double height_angle = 0;               ///< h Omega
};

/// What the closed forms need of a triangle. Edge a starts at corner a.
struct TriangleFrame {
  explicit TriangleFrame(const Cell& triangle);

  [[nodiscard]] Symmetric dyad(const DyadTerms& terms) const;
  /// Below this a height is rounding, which must not put a point of the plane on one side of it.
  [[nodiscard]] double least_height(const Vec3& x) const;

  const Cell& cell;
  std::array<Vec3, 3> tangents, outwards;
  std::array<Vec3, 3> slopes;  ///< The gradients of the shape functions.
};

/// Exact at any distance, also on the triangle. Far away it loses digits as (distance / size)^2.
PointIntegrals point_integrals(const Vec3& x, const Cell& triangle);

/// The derivatives of PointIntegrals::dyad along the three axes; x is not on the triangle.
std::array<Symmetric, 3> dyad_gradient(const Vec3& x, const Cell& triangle);

/// The integral of 1 / sqrt(s^2 + offset2) from s_a to s_b, whose distances are r_a and r_b, in a
/// form that does not cancel near the line. Zero on the segment, where it is only used times zero.
double segment_logarithm(double s_a, double s_b, double r_a, double r_b, double offset2);

/// Positive seen from the side that the normal points to.
double solid_angle(const Vec3& x, const Corners& triangle);

}  // namespace betti::kernels
