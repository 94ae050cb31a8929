#include "line_integrals/line_integrals.hpp"

#include <vector>

#include "flat/closed_form.hpp"
#include "quadrature/paget.hpp"

namespace betti::line_integrals {
namespace {

using geometry::Vec3;
using kernels::Cell;
using kernels::CellKind;
using kernels::PairIntegrals;
using kernels::symmetric_axes;

constexpr int rule_points = 8;
constexpr double tolerance = 1e-9;
constexpr int max_depth = 30;

// The integral over an edge's parameter of phi (R R + core^2 I / 3) / (r^2 + core^2)^(3/2).
// R = foot + s tangent, and phi = (s_b - s) / length.
PairIntegrals seen_from(const Vec3& x, const Cell& edge, double core) {
  const double length = 2 * edge.radius;
  const Vec3 tangent = (edge.corners[1] - edge.corners[0]) / length;
  const double s_a = dot(tangent, edge.corners[0] - x);
  const double s_b = s_a + length;
  const Vec3 foot = edge.corners[0] - x - s_a * tangent;
  const double offset2 = dot(foot, foot) + core * core;
  const double r_a = std::sqrt(s_a * s_a + offset2);
  const double r_b = std::sqrt(s_b * s_b + offset2);
  // The integrals of s^k / r^3.
  const double cosines = s_b / r_b - s_a / r_a;
  const double j0 = offset2 > 0 ? cosines / offset2 : 0;
  const double j1 = 1 / r_a - 1 / r_b;
  const double j2 = kernels::segment_logarithm(s_a, s_b, r_a, r_b, offset2) - cosines;
  const double j3 = r_b - r_a - offset2 * j1;
  PairIntegrals result;
  for (int c = 0; c < 6; ++c) {
    const auto [i, j] = symmetric_axes[c];
    const double across = foot[i] * foot[j] + (i == j ? core * core / 3 : 0);
    const double mixed = foot[i] * tangent[j] + foot[j] * tangent[i];
    result.dyad[c] = (across * (s_b * j0 - j1) + mixed * (s_b * j1 - j2) +
                      tangent[i] * tangent[j] * (s_b * j2 - j3)) /
                     (length * length);
  }
  return result;
}

// At an end of the edge the kernel is tangent (x) tangent / (length xi).
PairIntegrals seen_from_end(bool own_end, const Cell& edge, EndRule rule) {
  const bool paget = rule == EndRule::paget;
  double sum = 0;
  for (const auto& [xi, weight] :
       paget ? quadrature::paget_rule(rule_points) : quadrature::gauss_legendre(rule_points)) {
    sum += (own_end ? 1 - xi : xi) * (paget ? weight : weight / xi);
  }
  const Vec3 tangent = normalized(edge.curls[0]);
  PairIntegrals result;
  for (int c = 0; c < 6; ++c) {
    const auto [i, j] = symmetric_axes[c];
    result.dyad[c] = sum * tangent[i] * tangent[j] / (2 * edge.radius);
  }
  return result;
}

// The integral of phi inner(x) over an edge's parameter, by bisection.
template <class Inner>
PairIntegrals along(const Cell& edge, const Inner& inner) {
  static const std::vector<quadrature::LinePoint> rule = quadrature::gauss_legendre(rule_points);
  struct Piece {
    double start;
    int depth;
    PairIntegrals value;
  };
  const auto piece = [&](double start, int depth) {
    Piece result{start, depth, {}};
    const double length = std::ldexp(1.0, -depth);
    for (const auto& [position, weight] : rule) {
      const double xi = start + length * position;
      result.value.add(length * weight * (1 - xi), inner(geometry::point_at(edge.corners, xi, 0)));
    }
    return result;
  };
  std::vector<Piece> open{piece(0, 0)};
  const double allowed = tolerance * open[0].value.trace();
  PairIntegrals total;
  while (!open.empty()) {
    const Piece whole = open.back();
    open.pop_back();
    const Piece left = piece(whole.start, whole.depth + 1);
    const Piece right = piece(whole.start + std::ldexp(0.5, -whole.depth), whole.depth + 1);
    PairIntegrals sum = left.value;
    sum.add(1, right.value);
    if (whole.depth < max_depth && sum.distance(whole.value, 0) > allowed) {
      open.insert(open.end(), {left, right});
    } else {
      total.add(1, sum);
    }
  }
  return total;
}

}  // namespace

// The dyad is even in R, so it does not matter which cell is the test.
PairIntegrals integrate(const Cell& test, const Cell& source, EndRule end_rule) {
  const Cell& edge = source.kind == CellKind::edge ? source : test;
  const Cell& other = source.kind == CellKind::edge ? test : source;
  if (other.kind == CellKind::triangle) {
    return along(edge, [&](const Vec3& x) {
      return PairIntegrals{kernels::point_integrals(x, other).dyad, {}, {}};
    });
  }
  if (other.kind == CellKind::edge) {
    const double core = other.centre == edge.centre ? kernels::core_share * 2 * edge.radius : 0;
    return along(edge, [&](const Vec3& x) { return seen_from(x, other, core); });
  }
  const bool own_end = other.centre == edge.corners[0];
  PairIntegrals result;
  result.add(other.weight, own_end || other.centre == edge.corners[1]
                               ? seen_from_end(own_end, edge, end_rule)
                               : seen_from(other.centre, edge, 0));
  return result;
}

}  // namespace betti::line_integrals
