#include "quadrature/pair_rules.hpp"

#include <utility>

#include "quadrature/gauss.hpp"

namespace betti::quadrature {
namespace {

// A point pair whose distance is `shrink` times that of the pair where the kernel is evaluated.
struct Sample {
  double test_s, test_t, source_s, source_t, jacobian, shrink;
};

void accumulate(PairPoint& point, const Sample& sample, double gauss_weight) {
  const double weight = gauss_weight * sample.jacobian / sample.shrink;
  const std::array test{1 - sample.test_s - sample.test_t, sample.test_s, sample.test_t};
  const std::array source{1 - sample.source_s - sample.source_t, sample.source_s, sample.source_t};
  point.weight += weight;
  for (int corner = 0; corner < 3; ++corner) {
    point.test_weights[corner] += weight * test[corner] / sample.shrink;
    point.source_weights[corner] += weight * source[corner] / sample.shrink;
  }
}

PairPoint located_at(const Sample& sample) {
  return {sample.test_s, sample.test_t, sample.source_s, sample.source_t};
}

// The regions of Sauter and Schwab, Boundary Element Methods (2011), section 5.2, on their
// reference triangle 0 <= x2 <= x1 <= 1. The first `shared` of the four variables are radial.
Sample region_sample(int shared, int region, const std::array<double, 4>& variables) {
  const auto [xi, a, b, c] = variables;
  using Points = std::array<double, 4>;
  Points p{};
  double jacobian = 0;
  double shrink = xi;
  bool swapped = region % 2 == 1;
  if (shared == 1) {
    p = {1, a, b, b * c};
    jacobian = b;
  } else if (shared == 2) {
    const std::array<Points, 5> regions{{{1, a * c, 1 - a * b, a * (1 - b)},
                                         {1, a, 1 - a * b * c, a * b * (1 - c)},
                                         {1 - a * b, a * (1 - b), 1, a * b * c},
                                         {1 - a * b * c, a * b * (1 - c), 1, a},
                                         {1 - a * b * c, a * (1 - b * c), 1, a * b}}};
    p = regions[region];
    jacobian = region == 0 ? a * a : a * a * b;
    shrink *= a;
    swapped = false;
  } else {
    const std::array<Points, 3> regions{{{1, 1 - a + a * b, 1 - a * b * c, 1 - a},
                                         {1, a * (1 - b + b * c), 1 - a * b, a * (1 - b)},
                                         {1 - a * b * c, a * (1 - b * c), 1, a * (1 - b)}}};
    p = regions[region / 2];
    jacobian = a * a * b;
    shrink *= a * b;
  }
  if (swapped) {
    p = {p[2], p[3], p[0], p[1]};
  }
  return {xi * (p[0] - p[1]),          xi * p[1], xi * (p[2] - p[3]), xi * p[3],
          4 * xi * xi * xi * jacobian, shrink};
}

// Calls visit(weight) for each point of a tensor rule in variables [first, last).
template <class Visit>
void for_each_node(const std::vector<LinePoint>& line, std::array<double, 4>& variables, int first,
                   int last, const Visit& visit) {
  const int count = static_cast<int>(line.size());
  int total = 1;
  for (int axis = first; axis < last; ++axis) {
    total *= count;
  }
  for (int node = 0; node < total; ++node) {
    double weight = 1;
    for (int axis = first, rest = node; axis < last; ++axis, rest /= count) {
      variables[axis] = line[rest % count].position;
      weight *= line[rest % count].weight;
    }
    visit(weight);
  }
}

// The radial integrands are polynomials of degree three at most.
constexpr int radial_points = 2;

}  // namespace

PairRule product_rule(int degree) {
  PairRule rule;
  for (const TrianglePoint& x : triangle_rule(degree)) {
    for (const TrianglePoint& y : triangle_rule(degree)) {
      const Sample sample{x.s, x.t, y.s, y.t, 1, 1};
      accumulate(rule.emplace_back(located_at(sample)), sample, x.weight * y.weight);
    }
  }
  return rule;
}

PairRule sauter_schwab_rule(int shared, int count) {
  const std::vector<LinePoint> angular = gauss_legendre(count);
  const std::vector<LinePoint> radial = gauss_legendre(radial_points);
  const int regions = std::array{2, 5, 6}[shared - 1];
  PairRule rule;
  for (int region = 0; region < regions; ++region) {
    std::array<double, 4> angles{1, 1, 1, 1};
    for_each_node(angular, angles, shared, 4, [&](double angular_weight) {
      PairPoint& point = rule.emplace_back(located_at(region_sample(shared, region, angles)));
      std::array<double, 4> all = angles;
      for_each_node(radial, all, 0, shared, [&](double radial_weight) {
        accumulate(point, region_sample(shared, region, all), angular_weight * radial_weight);
      });
    });
  }
  return rule;
}

PairRule duffy_rule(double s, double t, int count) {
  const std::array<std::pair<double, double>, 3> corners{{{0, 0}, {1, 0}, {0, 1}}};
  const std::array area_fractions{t, 1 - s - t, s};
  const std::vector<LinePoint> radial = gauss_legendre(radial_points);
  PairRule rule;
  for (int edge = 0; edge < 3; ++edge) {
    if (area_fractions[edge] <= 0) {
      continue;
    }
    const auto& from = corners[edge];
    const auto& to = corners[(edge + 1) % 3];
    for (const auto& [along, weight] : gauss_legendre(count)) {
      const double end_s = from.first + along * (to.first - from.first);
      const double end_t = from.second + along * (to.second - from.second);
      PairPoint& point = rule.emplace_back(PairPoint{0, 0, end_s, end_t});
      for (const auto& [radius, radial_weight] : radial) {
        const double jacobian = 2 * radius * area_fractions[edge];
        accumulate(point,
                   {0, 0, s + radius * (end_s - s), t + radius * (end_t - t), jacobian, radius},
                   weight * radial_weight);
      }
    }
  }
  return rule;
}

}  // namespace betti::quadrature
