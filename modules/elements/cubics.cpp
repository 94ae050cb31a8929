#include "elements/cubics.hpp"

#include <Eigen/Dense>

namespace betti::elements {
namespace {

using CubicMatrix = Eigen::Matrix<double, cubic_count, cubic_count, Eigen::RowMajor>;
using CubicVector = Eigen::Matrix<double, cubic_count, 1>;

const CubicMatrix& cubic_mass() {
  static const CubicMatrix mass = [] {
    CubicMatrix sum = CubicMatrix::Zero();
    for (const auto& [s, t, weight] : quadrature::triangle_rule(6)) {
      const CubicVector shapes(cubic_shapes({s, t}).data());
      sum += weight * shapes * shapes.transpose();
    }
    return sum;
  }();
  return mass;
}

Cubic<Vec3> mapped(const CubicMatrix& matrix, const Cubic<Vec3>& values) {
  Cubic<Vec3> result{};
  for (int a = 0; a < cubic_count; ++a) {
    for (int b = 0; b < cubic_count; ++b) {
      result[a] += matrix(a, b) * values[b];
    }
  }
  return result;
}

// With the quadratics as columns Q, the fit is Q (Q' M Q)^-1 Q'.
CubicMatrix quadratic_fit() {
  Eigen::Matrix<double, cubic_count, max_nodes> quadratics;
  for (int a = 0; a < max_nodes; ++a) {
    quadratics.col(a) = CubicVector(hierarchy_of(2).nodes[a].data());
  }
  return quadratics * (quadratics.transpose() * cubic_mass() * quadratics).inverse() *
         quadratics.transpose();
}

// Gram-Schmidt, on the shape functions of the nodes that the order's tractions lack.
void add_tractions(int order, Hierarchy& hierarchy) {
  std::vector<CubicVector> basis;
  for (int k = 0; k < traction_count(order); ++k) {
    basis.emplace_back(hierarchy.tractions[k].data());
  }
  for (int k = 0; k <= order; ++k) {
    CubicVector next(hierarchy.nodes[3 * (order - 1) + k].data());
    for (const CubicVector& former : basis) {
      next -= next.dot(cubic_mass() * former) / former.dot(cubic_mass() * former) * former;
    }
    CubicVector::Map(hierarchy.added_tractions[k].data()) = basis.emplace_back(next);
  }
}

Hierarchy make_hierarchy(int order) {
  Hierarchy hierarchy;
  for (int p = 0; p < cubic_count; ++p) {
    const std::array<double, 3> l = cubic_places[p].weights();
    for (int a = 0; a < max_nodes; ++a) {
      hierarchy.nodes[a][p] = node_shapes(order, cubic_places[p])[a];
    }
    for (int k = 0; k < 3; ++k) {
      hierarchy.tractions[k][p] = traction_shapes(order, cubic_places[p])[k];
      const double a = l[k];
      const double b = l[(k + 1) % 3];
      hierarchy.sides[k][p] = order == 1 ? 4 * a * b : 13.5 * a * b * (a - b);
    }
  }
  hierarchy.bubble.back() = order == 1 ? 0 : 1;
  add_tractions(order, hierarchy);
  return hierarchy;
}

}  // namespace

std::array<Cubic<double>, 2> cubic_slopes(Local at) {
  const std::array<double, 3> l = at.weights();
  std::array<Cubic<double>, 3> by_weight{};
  for (int k = 0; k < 3; ++k) {
    const int next = (k + 1) % 3;
    const double a = l[k];
    const double b = l[next];
    by_weight[k][k] = (13.5 * a - 9) * a + 1;
    by_weight[k][3 + 2 * k] = 4.5 * b * (6 * a - 1);
    by_weight[next][3 + 2 * k] = 4.5 * a * (3 * a - 1);
    by_weight[k][4 + 2 * k] = 4.5 * b * (3 * b - 1);
    by_weight[next][4 + 2 * k] = 4.5 * a * (6 * b - 1);
    by_weight[k][9] = 27 * b * l[(k + 2) % 3];
  }
  for (int a = 0; a < cubic_count; ++a) {
    by_weight[1][a] -= by_weight[0][a];
    by_weight[2][a] -= by_weight[0][a];
  }
  return {by_weight[1], by_weight[2]};
}

Cubic<Vec3> moments_of(const Cubic<Vec3>& values) { return mapped(cubic_mass(), values); }

Cubic<Vec3> best_fit(const Cubic<Vec3>& moments, int degree) {
  static const std::array<CubicMatrix, 2> fits{quadratic_fit(), cubic_mass().inverse()};
  return mapped(fits.at(degree - 2), moments);
}

const Hierarchy& hierarchy_of(int order) {
  static const std::array hierarchies{make_hierarchy(1), make_hierarchy(2)};
  return hierarchies.at(order - 1);
}

}  // namespace betti::elements
