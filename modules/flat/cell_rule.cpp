#include "flat/cell_rule.hpp"

#include <algorithm>

namespace betti::kernels {
namespace {

std::array<CellRule, 3> make_cell_rules() {
  std::array<CellRule, 3> rules{};
  auto& [triangle, edge, point] = rules;
  std::ranges::copy(quadrature::triangle_rule(2), triangle.begin());
  std::ranges::copy(quadrature::triangle_rule(5), triangle.begin() + coarse_points);
  int next = 0;
  for (const int count : {coarse_points, fine_points}) {
    for (const auto& [position, weight] : quadrature::gauss_legendre(count)) {
      edge[next++] = {position, 0, weight * (1 - position)};
    }
  }
  point.fill({0, 0, 1});
  return rules;
}

}  // namespace

const CellRule& cell_rule(CellKind kind) {
  static const std::array<CellRule, 3> rules = make_cell_rules();
  return rules[static_cast<int>(kind)];
}

}  // namespace betti::kernels
