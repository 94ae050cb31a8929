#include "elements/shapes.hpp"

#include "quadrature/gauss.hpp"

namespace betti::elements {
namespace {

std::array<NodeValues, max_tractions> integrate_mass(int order) {
  if (order == 1) {
    return {{{1.0 / 3, 1.0 / 3, 1.0 / 3}}};
  }
  std::array<NodeValues, max_tractions> mass{};
  for (const auto& [s, t, weight] : quadrature::triangle_rule(5)) {
    const NodeValues phi = node_shapes(order, {s, t});
    const TractionValues psi = traction_shapes(order, {s, t});
    for (int k = 0; k < max_tractions; ++k) {
      for (int a = 0; a < max_nodes; ++a) {
        mass[k][a] += weight * psi[k] * phi[a];
      }
    }
  }
  return mass;
}

}  // namespace

std::array<Vec3, max_nodes> node_curls(const CurvedTriangle& shape, int order, Local at) {
  const auto [along_s, along_t] = shape.tangents(at);
  const auto [by_s, by_t] = node_slopes(order, at);
  std::array<Vec3, max_nodes> curls;
  for (int a = 0; a < max_nodes; ++a) {
    curls[a] = 0.5 * (by_s[a] * along_t - by_t[a] * along_s);
  }
  return curls;
}

const std::array<NodeValues, max_tractions>& mass_shares(int order) {
  static const std::array shares{integrate_mass(1), integrate_mass(2)};
  return shares.at(order - 1);
}

Vec3 traction_point(const CurvedTriangle& shape, int order, int index) {
  if (order == 1) {
    return geometry::centroid(shape.corners);
  }
  const Local place = traction_place(order, index);
  Vec3 point = geometry::point_at(shape.corners, place.s, place.t);
  for (int side = 0; side < 3; ++side) {
    point += max_tractions * mass_shares(order)[index][3 + side] * shape.bulges[side];
  }
  return point;
}

}  // namespace betti::elements
