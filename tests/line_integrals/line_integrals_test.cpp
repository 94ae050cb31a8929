#include "line_integrals/line_integrals.hpp"

#include "flat/pair_integrals.hpp"
#include "kernels/kelvin.hpp"
#include "tests/support/cells.hpp"

namespace betti::line_integrals {
namespace {

using geometry::Corners;
using geometry::Vec3;
using kernels::Cell;
using Cells = std::vector<Cell>;

Cells rim_of(const Corners& p) {
  Cells edges;
  for (int i = 0; i < 6; ++i) {
    edges.push_back(kernels::edge_cell(p[i / 2], p[(i / 2 + 1) % 3], i % 2));
    edges.back().node_slots[0] = (i / 2 + i % 2) % 3;
  }
  return edges;
}

Cells with_rim(const Corners& p, int traction_slot) {
  Cells cells = rim_of(p);
  cells.push_back(support::slotted_triangle(p, traction_slot));
  return cells;
}

std::vector<double> block_of(const Cells& tests, const Cells& sources) {
  const support::ReferencePair pair;
  return kernels::plain_block(
      pair.material, pair.shape, tests, sources, [](const Cell& x, const Cell& y) {
        return x.kind == kernels::CellKind::edge || y.kind == kernels::CellKind::edge
                   ? integrate(x, y)
                   : kernels::integrate_by_rule(x, y, quadrature::product_rule(20));
      });
}

// The unregularised double layer at x: Kelvin's traction on the source, against u.
Vec3 direct_double_layer(const support::ReferencePair& pair, const Vec3& x) {
  Vec3 sum;
  for (const auto& [s, t, weight] : quadrature::triangle_rule(20)) {
    for (int i = 0; i < 3; ++i) {
      const kernels::Symmetric stress = kernels::kelvin_stress(
          pair.material, geometry::point_at(pair.source, s, t) - x, geometry::unit_vector(i));
      sum[i] += weight * dot(kernels::times(stress, geometry::area_vector(pair.source)),
                             geometry::point_at(pair.u, s, t));
    }
  }
  return sum;
}

}  // namespace

TEST_CASE("each line term of K and D has its reference value") {
  const support::ReferencePair pair;
  const Cells test{support::slotted_triangle(pair.test, 0)};
  const Cells source{support::slotted_triangle(pair.source, 3)};
  const std::vector<double> surface_line = block_of(test, rim_of(pair.source));
  CHECK(norm(pair.double_layer(surface_line) - Vec3{0.00533674, 0.00704711, 0.01608712}) < 1e-8);
  CHECK(std::abs(pair.hypersingular(surface_line) + 0.1712309698953) < 1e-10);
  CHECK(std::abs(pair.hypersingular(block_of(rim_of(pair.test), source)) + 0.2013004928843) <
        1e-10);
  CHECK(std::abs(pair.hypersingular(block_of(rim_of(pair.test), rim_of(pair.source))) -
                 0.1681680916473) < 1e-10);
}

TEST_CASE("surface and line terms sum to the integrals of the unregularised kernels") {
  const support::ReferencePair pair;
  Vec3 double_layer;
  double hypersingular = 0;
  for (const auto& [s, t, weight] : quadrature::triangle_rule(20)) {
    const Vec3 x = geometry::point_at(pair.test, s, t);
    double_layer += weight * geometry::area(pair.test) * direct_double_layer(pair, x);
    kernels::Gradient gradient;
    for (int axis = 0; axis < 3; ++axis) {
      const Vec3 step = 1e-4 * geometry::unit_vector(axis);
      const Vec3 slope =
          (direct_double_layer(pair, x + step) - direct_double_layer(pair, x - step)) / 2e-4;
      for (int i = 0; i < 3; ++i) {
        gradient[i][axis] = slope[i];
      }
    }
    hypersingular -= weight * dot(geometry::point_at(pair.v, s, t),
                                  kernels::times(pair.material.stress(gradient),
                                                 geometry::area_vector(pair.test)));
  }
  const std::vector<double> block = block_of(with_rim(pair.test, 0), with_rim(pair.source, 3));
  CHECK(norm(pair.double_layer(block) - double_layer) < 1e-7 * norm(double_layer));
  CHECK(std::abs(pair.hypersingular(block) / hypersingular - 1) < 1e-7);
  CHECK(std::abs(pair.hypersingular(block) - 0.0125024339415) < 1e-10);
}

TEST_CASE("line terms cancel on a closed surface, and on a cut through an open one") {
  const support::ReferencePair pair;
  const Cells test = with_rim(pair.test, 0);
  const auto layers = [&](const Cells& cells, const Corners& u) {
    support::ReferencePair with_values;
    with_values.u = u;
    const std::vector<double> block = block_of(test, cells);
    return with_values.double_layer(block) + with_values.hypersingular(block) * Vec3{1, 1, 1};
  };
  const auto& [a, b, c] = pair.source;
  const auto& [ua, ub, uc] = pair.u;
  const Vec3 d{3, 1, 2};
  const Vec3 ud{1, -2, 4};
  CHECK(norm(layers(rim_of({a, b, c}), {ua, ub, uc})) > 1e-3);
  CHECK(norm(layers(rim_of({a, b, c}), {ua, ub, uc}) + layers(rim_of({b, a, d}), {ub, ua, ud}) +
             layers(rim_of({c, b, d}), {uc, ub, ud}) + layers(rim_of({a, c, d}), {ua, uc, ud})) <
        1e-9);

  const Vec3 m = 0.5 * (b + c);
  const Vec3 um = 0.5 * (ub + uc);
  CHECK(norm(layers(with_rim({a, b, m}, 3), {ua, ub, um}) +
             layers(with_rim({a, m, c}, 3), {ua, um, uc}) -
             layers(with_rim(pair.source, 3), pair.u)) < 1e-9);
}

TEST_CASE("at an end of its edge, a collocation point gets the finite part") {
  const Vec3 from{1, 0, 0};
  const Vec3 to{3, 0, 0};
  const Cell point = kernels::point_cell(from, 1);
  // The finite parts of (1 - xi) / xi and of xi / xi, over the length.
  CHECK(integrate(point, kernels::edge_cell(from, to, 0)).dyad[0] ==
        doctest::Approx(-0.5).epsilon(1e-12));
  CHECK(integrate(point, kernels::edge_cell(from, to, 1)).dyad[0] ==
        doctest::Approx(0.5).epsilon(1e-12));
  CHECK(integrate(point, kernels::edge_cell(from, to, 0), EndRule::gauss).dyad[0] > 2);
}

TEST_CASE("an edge on itself has the energy of a dislocation with a core") {
  double sum = 0;
  for (int ends = 0; ends < 4; ++ends) {
    sum += integrate(kernels::edge_cell({}, {1, 0, 0}, ends / 2),
                     kernels::edge_cell({}, {1, 0, 0}, ends % 2))
               .trace();
  }
  const double a = kernels::core_share;
  CHECK(std::abs(sum - 2 * (std::asinh(1 / a) - std::hypot(1, a) + a)) < 1e-8);
}

}  // namespace betti::line_integrals
