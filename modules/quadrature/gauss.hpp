#pragma once

#include <span>
#include <vector>

namespace betti::quadrature {

struct LinePoint {
  double position;
  double weight;
};

/// A point (1 - s - t, s, t) of a triangle. The weights of a rule sum to one.
struct TrianglePoint {
  double s;
  double t;
  double weight;
};

/// Gauss-Legendre on [0, 1], exact to degree 2 count - 1.
std::vector<LinePoint> gauss_legendre(int count);

inline constexpr int max_triangle_degree = 20;

/// A rule with positive weights and inner points, exact to at least `degree`. Up to degree 8 it is
/// symmetric, so that the order of a triangle's corners does not matter.
std::span<const TrianglePoint> triangle_rule(int degree);

}  // namespace betti::quadrature
