#include "curved/radial_fit.hpp"

#include <Eigen/Dense>
#include <cmath>

namespace betti::kernels {
namespace {

// A row for each point.
Eigen::MatrixXd monomials(const std::vector<RadialPoint>& points, int shared, int degree) {
  Eigen::MatrixXd values(points.size(), 0);
  for (int i = 0; i <= degree; ++i) {
    for (int j = 0; j <= (shared > 1 ? degree - i : 0); ++j) {
      for (int k = 0; k <= (shared > 2 ? degree - i - j : 0); ++k) {
        values.conservativeResize(Eigen::NoChange, values.cols() + 1);
        for (Eigen::Index row = 0; const RadialPoint& point : points) {
          values(row++, values.cols() - 1) = std::pow(point.rho, i) *
                                             std::pow((1 - point.rho) * point.centre.s, j) *
                                             std::pow((1 - point.rho) * point.centre.t, k);
        }
      }
    }
  }
  return values;
}

// Pivoting picks places that keep the interpolation stable, where the integral has its weight.
RadialFit make_fit(int shared, int degree, int density_degree) {
  constexpr std::array<std::array<int, highest_radial_degree + 1>, 2> levels{
      {{0, 1, 2, 2}, {1, 2, 2, 3}}};
  const std::vector<RadialPoint>& rule = radial_rule(shared, levels[density_degree - 2][degree]);
  if (degree == 0) {
    return {rule, {RadialPoint()}, std::vector<float>(rule.size(), 1)};
  }
  const std::vector<RadialPoint>& candidates = radial_rule(shared, highest_radial_degree);
  Eigen::MatrixXd weighted = monomials(candidates, shared, degree);
  for (Eigen::Index row = 0; const RadialPoint& point : candidates) {
    weighted.row(row++) *= std::sqrt(point.weight * std::pow(point.rho, 3 - shared));
  }
  const Eigen::MatrixXd basis = weighted.householderQr().householderQ() *
                                Eigen::MatrixXd::Identity(weighted.rows(), weighted.cols());
  const auto pivots = basis.transpose().colPivHouseholderQr().colsPermutation().indices();
  RadialFit fit{rule, {}, {}};
  for (const int index : pivots.head(basis.cols())) {
    fit.places.push_back(candidates[index]);
  }
  const Eigen::MatrixXd weights =
      (monomials(rule, shared, degree) * monomials(fit.places, shared, degree).inverse())
          .transpose();
  fit.weights.assign(weights.data(), weights.data() + weights.size());
  return fit;
}

}  // namespace

const RadialFit& radial_fit(int shared, int degree, int density_degree) {
  static const auto table = [] {
    std::array<std::array<RadialFit, 2>, std::size_t{4} * (highest_radial_degree + 1)> all;
    for (int i = 0; i < std::ssize(all); ++i) {
      if (i % 4 > 0 || i == 0) {
        all[i] = {make_fit(i % 4, i / 4, 2), make_fit(i % 4, i / 4, 3)};
      }
    }
    return all;
  }();
  return table[4 * degree + shared][density_degree - 2];
}

}  // namespace betti::kernels
