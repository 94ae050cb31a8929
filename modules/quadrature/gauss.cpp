#include "quadrature/gauss.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace betti::quadrature {
namespace {

using TriangleRule = std::vector<TrianglePoint>;

void add_orbit(TriangleRule& rule, double a, double weight) {
  rule.insert(rule.end(), {{a, a, weight}, {1 - 2 * a, a, weight}, {a, 1 - 2 * a, weight}});
}

void add_orbit(TriangleRule& rule, double a, double b, double weight) {
  const double c = 1 - a - b;
  rule.insert(rule.end(), {{a, b, weight}, {b, a, weight}, {a, c, weight}});
  rule.insert(rule.end(), {{c, a, weight}, {b, c, weight}, {c, b, weight}});
}

// Points and weights of D. A. Dunavant, Int. J. Numer. Meth. Eng. 21 (1985).
TriangleRule symmetric_rule(int degree) {
  constexpr double third = 1.0 / 3;
  TriangleRule rule;
  if (degree <= 1) {
    rule.push_back({third, third, 1});
  } else if (degree == 2) {
    add_orbit(rule, 1.0 / 6, third);
  } else if (degree <= 4) {
    add_orbit(rule, 0.445948490915965, 0.223381589678011);
    add_orbit(rule, 0.091576213509771, 0.109951743655322);
  } else if (degree == 5) {
    const double root = std::sqrt(15.0);
    rule.push_back({third, third, 0.225});
    add_orbit(rule, (6 + root) / 21, (155 + root) / 1200);
    add_orbit(rule, (6 - root) / 21, (155 - root) / 1200);
  } else if (degree == 6) {
    add_orbit(rule, 0.249286745170910, 0.116786275726379);
    add_orbit(rule, 0.063089014491502, 0.050844906370207);
    add_orbit(rule, 0.053145049844817, 0.310352451033784, 0.082851075618374);
  } else {
    rule.push_back({third, third, 0.144315607677787});
    add_orbit(rule, 0.459292588292723, 0.095091634267285);
    add_orbit(rule, 0.170569307751760, 0.103217370534718);
    add_orbit(rule, 0.050547228317031, 0.032458497623198);
    add_orbit(rule, 0.008394777409958, 0.263112829634638, 0.027230314174435);
  }
  return rule;
}

// A square's Gauss rule, with one side collapsed onto a corner.
TriangleRule collapsed_rule(int degree) {
  const std::vector<LinePoint> line = gauss_legendre((degree + 3) / 2);
  TriangleRule rule;
  for (const auto& [radius, radial_weight] : line) {
    for (const auto& [angle, weight] : line) {
      rule.push_back({radius * (1 - angle), radius * angle, 2 * radius * radial_weight * weight});
    }
  }
  return rule;
}

}  // namespace

std::vector<LinePoint> gauss_legendre(int count) {
  std::vector<LinePoint> rule(count);
  for (int i = 0; i < count; ++i) {
    double x = -std::cos(std::numbers::pi * (i + 0.75) / (count + 0.5));
    double slope = 1;
    for (int newton_step = 0; newton_step < 8; ++newton_step) {
      double previous = 1;
      double value = x;
      for (int k = 2; k <= count; ++k) {
        const double next = ((2 * k - 1) * x * value - (k - 1) * previous) / k;
        previous = value;
        value = next;
      }
      slope = count * (x * value - previous) / (x * x - 1);
      x -= value / slope;
    }
    rule[i] = {0.5 * (x + 1), 1 / ((1 - x * x) * slope * slope)};
  }
  return rule;
}

std::span<const TrianglePoint> triangle_rule(int degree) {
  static const auto rules = [] {
    std::array<TriangleRule, max_triangle_degree + 1> all;
    for (int d = 0; d <= max_triangle_degree; ++d) {
      all[d] = d <= 8 ? symmetric_rule(d) : collapsed_rule(d);
    }
    return all;
  }();
  return rules.at(degree);
}

}  // namespace betti::quadrature
