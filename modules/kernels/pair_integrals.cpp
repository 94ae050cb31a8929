#include "kernels/pair_integrals.hpp"

#include <algorithm>
#include <vector>

#include "kernels/closed_form.hpp"
#include "quadrature/gauss.hpp"

namespace betti::kernels {
namespace {

constexpr int outer_degree = 8;
constexpr int max_depth = 14;

// A part of the outer triangle, by the barycentric coordinates of its corners.
struct Piece {
  Corners shape;
  int depth = 0;
  PairIntegrals value;
};

class OuterIntegral {
 public:
  // The test layer's inner integral is infinite along a shared edge, so it can be left out.
  OuterIntegral(const Cell& test, const Cell& source, bool with_test_layer)
      : test_(test), source_(source), with_test_layer_(with_test_layer) {}

  [[nodiscard]] PairIntegrals integrate(double tolerance) const {
    std::vector<Piece> open{piece({Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}}, 0)};
    const double allowed = tolerance * open[0].value.trace();
    PairIntegrals total;
    while (!open.empty()) {
      const Piece parent = open.back();
      open.pop_back();
      const auto& [a, b, c] = parent.shape;
      const Vec3 ab = 0.5 * (a + b);
      const Vec3 bc = 0.5 * (b + c);
      const Vec3 ca = 0.5 * (c + a);
      PairIntegrals sum;
      for (const Corners& shape :
           {Corners{a, ab, ca}, Corners{ab, b, bc}, Corners{ca, bc, c}, Corners{ab, bc, ca}}) {
        sum.add(1, open.emplace_back(piece(shape, parent.depth + 1)).value);
      }
      // Trouble lies along lines, where each level doubles the number of pieces.
      if (parent.depth == max_depth ||
          sum.distance(parent.value, source_.radius) <= std::ldexp(allowed, -parent.depth)) {
        open.resize(open.size() - 4);
        total.add(1, sum);
      }
    }
    return total;
  }

 private:
  [[nodiscard]] Piece piece(const Corners& shape, int depth) const {
    Piece result{shape, depth, {}};
    const double area = std::ldexp(test_.weight, -2 * depth);
    for (const auto& [s, t, weight] : quadrature::triangle_rule(outer_degree)) {
      const Vec3 phi = geometry::point_at(shape, s, t);
      const PointIntegrals inner =
          point_integrals(geometry::point_at(test_.corners, phi.y, phi.z), source_);
      const double flux = with_test_layer_ ? dot(test_.normal, inner.pull) : 0;
      result.value.add(area * weight,
                       {inner.dyad, inner.layer, {flux * phi.x, flux * phi.y, flux * phi.z}});
    }
    return result;
  }

  const Cell& test_;
  const Cell& source_;
  bool with_test_layer_;
};

}  // namespace

PairIntegrals integrate_by_rule(const Cell& test, const Cell& source,
                                const quadrature::PairRule& rule) {
  PairIntegrals sum;
  for (const quadrature::PairPoint& point : rule) {
    const Vec3 offset = geometry::point_at(source.corners, point.source_s, point.source_t) -
                        geometry::point_at(test.corners, point.test_s, point.test_t);
    const double r2 = dot(offset, offset);
    const Vec3 pull = (test.weight * source.weight / (r2 * std::sqrt(r2))) * offset;
    for (int c = 0; c < 6; ++c) {
      sum.dyad[c] += point.weight * pull[symmetric_axes[c][0]] * offset[symmetric_axes[c][1]];
    }
    for (int a = 0; a < 3; ++a) {
      sum.source_layer[a] -= point.source_weights[a] * dot(source.normal, pull);
      sum.test_layer[a] += point.test_weights[a] * dot(test.normal, pull);
    }
  }
  return sum;
}

PairIntegrals integrate_adaptively(const Cell& test, const Cell& source, double tolerance) {
  if (test.kind == CellKind::point) {
    const PointIntegrals inner = point_integrals(test.centre, source);
    PairIntegrals result;
    result.add(test.weight, {inner.dyad, inner.layer, {}});
    return result;
  }
  const auto shared = std::ranges::count_if(test.corners, [&](const Vec3& corner) {
    return std::ranges::find(source.corners, corner) != source.corners.end();
  });
  const bool swap = test.weight > source.weight;
  const Cell& outer = swap ? source : test;
  const Cell& inner = swap ? test : source;
  PairIntegrals result = OuterIntegral(outer, inner, shared < 2).integrate(tolerance);
  if (shared == 2 && norm(cross(test.normal, source.normal)) > tolerance * tolerance) {
    result.test_layer = OuterIntegral(inner, outer, false).integrate(tolerance).source_layer;
  }
  return swap ? result.swapped() : result;
}

}  // namespace betti::kernels
