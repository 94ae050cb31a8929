#pragma once

#include <array>

#include "geometry/curved_triangle.hpp"

/// The shape functions of a triangle. Displacement has the order of the mesh and is continuous.
/// Traction is one order lower, and may jump from one triangle to the next.
namespace betti::elements {

using geometry::CurvedTriangle;
using geometry::Local;
using geometry::Vec3;

inline constexpr int max_nodes = 6;
inline constexpr int max_tractions = 3;
using NodeValues = std::array<double, max_nodes>;
using TractionValues = std::array<double, max_tractions>;

constexpr int node_count(int order) { return order == 1 ? 3 : 6; }
constexpr int traction_count(int order) { return order == 1 ? 1 : 3; }

/// phi of each node, in the order of geometry::node_places; zero beyond the order's nodes.
inline NodeValues node_shapes(int order, Local at) {
  const auto [a, b, c] = at.weights();
  if (order == 1) {
    return {a, b, c};
  }
  return {a * (2 * a - 1), b * (2 * b - 1), c * (2 * c - 1), 4 * a * b, 4 * b * c, 4 * c * a};
}

/// d phi / ds and d phi / dt.
inline std::array<NodeValues, 2> node_slopes(int order, Local at) {
  const auto [a, b, c] = at.weights();
  if (order == 1) {
    return {{{-1, 1, 0}, {-1, 0, 1}}};
  }
  return {{{1 - 4 * a, 4 * b - 1, 0, 4 * (a - b), 4 * c, -4 * c},
           {1 - 4 * a, 0, 4 * c - 1, -4 * b, 4 * b, 4 * (a - c)}}};
}

/// (n x grad phi) dS of each node, for a rule whose weights sum to one. It is a polynomial.
std::array<Vec3, max_nodes> node_curls(const CurvedTriangle& shape, int order, Local at);

/// psi of each traction coefficient t_k. On a triangle of area A,
///   t dS = sum psi_k t_k A,
/// for a rule whose weights sum to one. So it is the force per reference area that is a polynomial,
/// and no integral has a square root in it. The psi_k sum to one and are orthogonal; each is one at
/// its own `traction_place`, and zero at the others.
inline TractionValues traction_shapes(int order, Local at) {
  const auto [a, b, c] = at.weights();
  return order == 1 ? TractionValues{1}
                    : TractionValues{2 * a - 1.0 / 3, 2 * b - 1.0 / 3, 2 * c - 1.0 / 3};
}

constexpr Local traction_place(int order, int index) {
  return order == 1 ? geometry::centre_place
                    : Local{index == 1 ? 2.0 / 3 : 1.0 / 6, index == 2 ? 2.0 / 3 : 1.0 / 6};
}

/// The mean of psi_k phi_a over the reference triangle, as [k][a]. Times the area, it is M.
const std::array<NodeValues, max_tractions>& mass_shares(int order);

/// Where the force of a traction coefficient acts: the mean of x with the weight psi_k.
Vec3 traction_point(const CurvedTriangle& shape, int order, int index);

}  // namespace betti::elements
