#include <doctest/doctest.h>

#include <cmath>

#include "quadrature/paget.hpp"
#include "quadrature/pair_rules.hpp"

namespace betti::quadrature {

TEST_CASE("triangle rules are exact up to their degree") {
  for (int degree = 1; degree <= max_triangle_degree; ++degree) {
    for (int i = 0; i <= degree; ++i) {
      const int j = degree - i;
      double sum = 0;
      for (const auto& [s, t, weight] : triangle_rule(degree)) {
        sum += weight * std::pow(s, i) * std::pow(t, j);
      }
      const double exact = 2 * std::tgamma(i + 1) * std::tgamma(j + 1) / std::tgamma(degree + 3);
      CHECK(std::abs(sum / exact - 1) < 1e-11);
    }
  }
}

TEST_CASE("Paget's rule is exact for a polynomial divided by xi") {
  for (const int count : {2, 5, 8}) {
    for (int power = 0; power < count; ++power) {
      double sum = 0;
      for (const auto& [position, weight] : paget_rule(count)) {
        sum += weight * std::pow(position, power);
      }
      CHECK(std::abs(sum - (power == 0 ? 0 : 1.0 / power)) < 1e-12);
    }
  }
}

TEST_CASE("Duffy's rule integrates 1 / r from the corner of a right triangle") {
  double sum = 0;
  for (const PairPoint& point : duffy_rule(0, 0, 20)) {
    sum += 0.5 * point.weight / std::hypot(point.source_s, point.source_t);
  }
  CHECK(std::abs(sum - std::sqrt(2.0) * std::asinh(1.0)) < 1e-12);
}

}  // namespace betti::quadrature
