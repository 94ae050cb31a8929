#pragma once

#include <array>

#include "kernels/cell.hpp"

namespace betti::kernels {

/// Integrals over a triangle, seen from a point x. R = y - x.
struct PointIntegrals {
  Symmetric dyad{};               ///< R (x) R / r^3
  std::array<double, 3> layer{};  ///< phi_b d(1/r)/dn_y; zero in the triangle's plane.
  Vec3 pull;                      ///< R / r^3, the gradient of the integral of 1 / r.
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
