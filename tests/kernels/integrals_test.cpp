#include "flat/closed_form.hpp"
#include "flat/pair_integrals.hpp"
#include "tests/support/cells.hpp"

namespace betti::kernels {
namespace {

using support::random_vector;

PairIntegrals by_ladder(const Cell& test, const Cell& source) {
  static const CloseIntegrator integrator(1e-4);
  ClosePair pair;
  integrator.integrate({&test, 1}, {&source, 1}, {&pair, 1});
  PairIntegrals result;
  std::copy_n(pair.values.begin(), 6, result.dyad.begin());
  std::copy_n(pair.values.begin() + 6, 3, result.source_layer.begin());
  std::copy_n(pair.values.begin() + 9, 3, result.test_layer.begin());
  return result;
}

double relative_error(const PairIntegrals& value, const PairIntegrals& exact, const Cell& source) {
  return value.distance(exact, source.radius) / exact.trace();
}

}  // namespace

TEST_CASE("singular pairs have their reference values") {
  struct Reference {
    Corners test, source;
    int shared;
    double single, dyad, layer;
  };
  const Vec3 o{0, 0, 0};
  const Vec3 x{1, 0, 0};
  const Vec3 y{0, 1, 0};
  // The rules want shared corners in the same order, which reverses the second source's normal.
  for (const Reference& pair :
       {Reference{{o, x, y}, {o, x, y}, 3, 1.003065884773, 0.501532942387, 0},
        Reference{{o, x, y}, {o, x, {0, 0, 1}}, 2, 0.493243122440, 0.145666429919, -0.764734143500},
        Reference{
            {o, x, y}, {o, -x, {0, -1, 1}}, 1, 0.355424221544, 0.167954884993, 0.096477642888}}) {
    CAPTURE(pair.shared);
    const Cell test = triangle_cell(pair.test);
    const Cell source = triangle_cell(pair.source);
    const PairIntegrals exact =
        integrate_by_rule(test, source, quadrature::sauter_schwab_rule(pair.shared, 20));
    CHECK(std::abs(exact.trace() - pair.single) < 1e-11);
    CHECK(std::abs(exact.dyad[0] - pair.dyad) < 1e-11);
    CHECK(std::abs(exact.source_layer[0] + exact.source_layer[1] + exact.source_layer[2] -
                   pair.layer) < 1e-11);
    CHECK(relative_error(integrate_adaptively(test, source, 1e-7), exact, source) < 1e-6);
    support::for_each_vector_target(
        [&] { CHECK(relative_error(by_ladder(test, source), exact, source) < 2e-5); });
  }
}

TEST_CASE("the closed forms agree with Gauss away from a triangle, and with Duffy on it") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const Cell source =
        triangle_cell({random_vector(random), random_vector(random), random_vector(random)});
    const auto error = [&](const Vec3& x, const quadrature::PairRule& rule) {
      const Cell point = point_cell(x, 1);
      return relative_error(integrate_adaptively(point, source, 0),
                            integrate_by_rule(point, source, rule), source);
    };
    CHECK(error(source.centre + 3 * normalized(random_vector(random)),
                quadrature::product_rule(20)) < 1e-10);
    CHECK(error(source.corners[0], quadrature::duffy_rule(0, 0, 600)) < 1e-8);
    CHECK(error(source.centre, quadrature::duffy_rule(1.0 / 3, 1.0 / 3, 600)) < 1e-8);
  }
}

TEST_CASE("the closed-form gradients match differences") {
  std::mt19937 random(2);
  const Cell source = triangle_cell({{{0, 0, 0}, {1, 0.1, 0}, {0.2, 0.9, 0}}});
  std::vector<Vec3> points{{2, 0.2, 0}, {-1, 0.5, 0}, {0.3, 0.3, 0.01}};
  std::generate_n(std::back_inserter(points), 10, [&] { return random_vector(random); });
  for (const Vec3& x : points) {
    for (int axis = 0; axis < 3; ++axis) {
      constexpr double step = 1e-6;
      const Symmetric ahead = point_integrals(x + step * geometry::unit_vector(axis), source).dyad;
      const Symmetric behind = point_integrals(x - step * geometry::unit_vector(axis), source).dyad;
      const Symmetric slope = dyad_gradient(x, source)[axis];
      for (int c = 0; c < 6; ++c) {
        CHECK(std::abs((ahead[c] - behind[c]) / (2 * step) - slope[c]) < 1e-6);
      }
      CHECK(std::abs(point_integrals(x, source).pull[axis] - slope[0] - slope[1] - slope[2]) <
            1e-12);
    }
  }
}

TEST_CASE("nearly singular pairs stay accurate on thin walls, slivers and sharp wedges") {
  const Corners plain{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}};
  const Corners sliver{{{0, 0, 0}, {1, 0, 0}, {0.4, 0.005, 0}}};
  const std::vector<std::array<Corners, 2>> pairs{
      {plain, {{{0.1, 0.2, 0.01}, {0.2, 1.1, 0.01}, {1, 0.3, 0.01}}}},
      {plain, {{{1, 0, 0}, {0, 0, 0}, {0, 1, 0.02}}}},
      {plain, {{{0.3, 0.3, 0.002}, {0.31, 0.3, 0.004}, {0.3, 0.31, 0.003}}}},
      {sliver, sliver},
      {sliver, {{{1, 0, 0}, {0, 0, 0}, {0.7, -0.002, 0.002}}}},
      {sliver, {{{0, 0, 0}, {0.5, -0.5, 0}, {1, -0.01, 0}}}}};
  for (const auto& [first, second] : pairs) {
    const Cell test = triangle_cell(first);
    const Cell source = triangle_cell(second);
    // The other way round, a different triangle is integrated in closed form or by its own rule.
    const PairIntegrals exact = integrate_adaptively(source, test, 1e-7).swapped();
    CHECK(relative_error(by_ladder(test, source), exact, source) < 3e-5);
  }
}

}  // namespace betti::kernels
