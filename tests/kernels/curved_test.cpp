#include <deque>
#include <numeric>

#include "curved/curved_block.hpp"
#include "curved/curved_pairs.hpp"
#include "curved/unequal_pairs.hpp"
#include "flat/pair_integrals.hpp"
#include "tests/support/cells.hpp"
#include "tests/support/meshes.hpp"

namespace betti::kernels {
namespace {

using geometry::Mesh;

// The largest difference, relative to the integral of 1 / r. `length` gives the layers that unit.
template <int Degree, class Values>
double moment_error(const Moments<Degree>& moments, const Values& exact, double length) {
  double trace = 0;
  double error = 0;
  for (int i = 0; i < Moments<Degree>::size; ++i) {
    const int channel = i % moment_channels;
    trace += channel < 3 ? exact[i] : 0;
    error =
        std::max(error, std::abs(1.0 * moments.values[i] - exact[i]) / (channel < 6 ? 1 : length));
  }
  return error / trace;
}

// What flat linear elements need of the moments.
PairIntegrals linear_part(const PairMoments& moments, const std::array<double, 2>& areas) {
  PairIntegrals sum;
  for (int pair = 0; pair < 36; ++pair) {
    const float* values = &moments.values[PairMoments::index(pair / 6, pair % 6)];
    for (int c = 0; c < 6; ++c) {
      sum.dyad[c] += areas[0] * areas[1] * values[c];
    }
    for (int a = 0; a < 3; ++a) {
      sum.test_layer[a] +=
          areas[1] * elements::sample_place(pair / 6).weights()[a] * values[test_layer_channel];
      sum.source_layer[a] +=
          areas[0] * elements::sample_place(pair % 6).weights()[a] * values[source_layer_channel];
    }
  }
  return sum;
}

// Every function of the mesh: nodes first, then three tractions per triangle.
struct WholeBlock {
  WholeBlock(const Mesh& mesh, double close_radii, double tolerance) : integrator(tolerance) {
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      tests.push_back(cell(mesh, {t, -1, mesh.nodes_of(t).nodes, {3 * t, 3 * t + 1, 3 * t + 2}}));
      sources.push_back(tests.back());
      for (int& slot : sources.back().traction_slots) {
        slot += mesh.node_count();
      }
    }
    const int tractions = 3 * mesh.triangle_count();
    block = {{mesh.node_count(), tractions, mesh.node_count() + tractions},
             tests,
             sources,
             close_radii,
             [this](const CurvedCell& test, const CurvedCell& source) {
               return integrator.integrate(test.element->part, source.element->part);
             }};
  }

  CurvedCell cell(const Mesh& mesh, const Carrier& carrier) {
    return {carrier,
            &elements.emplace_back(CurvedPart{mesh.shape(carrier.triangle), carrier.side})};
  }

  CurvedIntegrator integrator;
  std::deque<CurvedElement> elements;
  std::vector<CurvedCell> tests, sources;
  CurvedBlock block;
};

TEST_CASE("curved pairs reach their tolerance, whatever they share") {
  for (const int cells : {1, 2, 5}) {
    const Mesh mesh = support::curved_sphere(1, cells);
    for (int other = 0; other < 12; ++other) {
      const CurvedPart test{mesh.shape(0)};
      const CurvedPart source{mesh.shape(other)};
      const auto exact = plain_moments(test, source, 12);
      for (const double tolerance : {1e-4, 1e-6}) {
        CAPTURE(cells);
        CAPTURE(other);
        CHECK(moment_error(CurvedIntegrator(tolerance).integrate(test, source), exact,
                           2 * Ball(test.shape).radius) < tolerance);
      }
    }
  }
}

TEST_CASE("their cubic moments reach it too") {
  const Mesh mesh = support::curved_sphere(1, 3);
  for (int other = 0; other < 12; ++other) {
    const CurvedPart test{mesh.shape(0)};
    const CurvedPart source{mesh.shape(other)};
    CAPTURE(other);
    CHECK(moment_error(CurvedIntegrator(1e-5).integrate<3>(test, source),
                       plain_moments<3>(test, source, 12), 2 * Ball(test.shape).radius) < 1e-5);
  }
}

TEST_CASE("so do slightly bent ones, whose kernels are interpolated along the radial variables") {
  for (const int cells : {4, 7, 16}) {
    const Mesh mesh = support::curved_sphere(1, cells);
    const CurvedPart test{mesh.shape(0)};
    for (int other = 0; other < mesh.triangle_count(); ++other) {
      const CurvedPart source{mesh.shape(other)};
      if (TouchingPair(test, source).shared == 0) {
        continue;
      }
      const auto exact = plain_moments(test, source, 10);
      for (const double tolerance : {1e-3, 1e-4, 1e-5}) {
        CAPTURE(cells);
        CAPTURE(other);
        CHECK(moment_error(CurvedIntegrator(tolerance).integrate(test, source), exact,
                           2 * Ball(test.shape).radius) < tolerance);
      }
    }
  }
}

TEST_CASE("sides of curved triangles reach it too") {
  const Mesh mesh = support::curved_sphere(1, 3);
  const CurvedIntegrator integrator(1e-5);
  for (int other = 0; other < 6; ++other) {
    for (int side = -1; side < 3; ++side) {
      const CurvedPart test{mesh.shape(0), 1};
      const CurvedPart source{mesh.shape(other), side};
      CAPTURE(other);
      CAPTURE(side);
      const PairMoments moments = integrator.integrate(test, source);
      // The plain rule is too short for the core of a side against itself.
      if (other != 0 || side != test.side) {
        CHECK(moment_error(moments, plain_moments(test, source, 16), 1) < 2e-5);
      }
      CHECK(moment_error(moments, integrator.integrate(source, test).swapped().values, 1) < 2e-5);
    }
  }
}

TEST_CASE("slivers and thin walls agree with the closed forms of flat triangles") {
  std::mt19937 random(5);
  const CurvedIntegrator integrator(1e-6);
  for (int trial = 0; trial < 60; ++trial) {
    const Vec3 squeeze{1, trial % 3 == 0 ? 1 : 0.05, trial % 2 == 0 ? 0.02 : 0.3};
    const auto point = [&](double height) {
      const Vec3 p = support::random_vector(random);
      return Vec3{p.x, squeeze.y * p.y, squeeze.z * height};
    };
    const Corners test{point(0), point(0), point(0)};
    Corners source{point(1), point(1), point(1)};
    std::copy_n(test.rbegin(), trial / 15, source.begin());
    const Cell a = triangle_cell(test);
    const Cell b = triangle_cell(source);
    const PairIntegrals exact = integrate_adaptively(a, b, 1e-8);
    const PairIntegrals found =
        linear_part(integrator.integrate({{test}}, {{source}}), {a.weight, b.weight});
    CAPTURE(trial);
    CHECK(found.distance(exact, std::min(a.weight / a.radius, b.weight / b.radius)) <
          1e-5 * exact.trace());
  }
}

TEST_CASE("two points of a rule that coincide leave the moments finite") {
  const MomentFace face{CurvedTriangle{{Vec3{0, 0, 0}, {0.01, 0, 0}, {0, 0.01, 0}}, {}}, 1, 63};
  const PieceRule rule{Piece::between(std::array{0, 1, 2}), {3, 3}};
  const std::vector<RulePair> rules{RulePair{rule, rule}};
  PairMoments sum;
  add_piece_moments(MomentJob{std::array{face, face}, rules}, sum);
  CHECK(std::ranges::all_of(sum.values, [](float value) { return std::isfinite(value); }));
  CHECK(sum.values[0] > 0);
}

TEST_CASE("the vector code of curved blocks matches its plain twin") {
  const Mesh mesh = support::joined(
      support::curved_sphere(1, 1),
      support::moved(geometry::with_straight_middles(support::sheet(1, 2)), {0, 1, 6}));
  WholeBlock whole(mesh, 1, 1e-3);
  whole.tests.push_back(whole.cell(mesh, {13, 1, {-1, 3, 4, -1, 5, -1}}));
  whole.sources.push_back(whole.cell(mesh, {14, 0, {7, 8, -1, 9, -1, -1}}));
  SUBCASE("with all rows") {}
  SUBCASE("where flat triangles have nodes alone") {
    whole.block.shape.traction_rows = 0;
    for (CurvedCell& test : whole.tests) {
      test.traction_slots.fill(-1);
    }
    for (std::size_t k = 0; k < whole.sources.size(); k += 1 + k % 2) {
      whole.sources[k].traction_slots.fill(-1);
    }
  }
  whole.block.tests = whole.tests;
  whole.block.sources = whole.sources;
  const Material material{1.3, 0.7};
  const std::vector<double> plain = plain_block(whole.block, material);
  support::for_each_vector_target([&] {
    std::vector<float> values(plain.size());
    assemble(whole.block, material, values.data());
    double error = 0;
    for (std::size_t i = 0; i < plain.size(); ++i) {
      error = std::max(error, std::abs(values[i] - plain[i]));
    }
    CHECK(error < 2e-6 * std::ranges::max(plain));
  });
}

TEST_CASE("so are the entries between tiny and large triangles, either way round") {
  const Mesh large = support::curved_sphere(1, 1);
  const Mesh mesh =
      support::joined(large, support::moved(support::curved_sphere(4e-4, 1), {3, 2, 1}));
  const WholeBlock whole(mesh, 0.5, 1e-4);
  const BlockShape& shape = whole.block.shape;
  const Material material{1.3, 0.7};
  const std::vector<double> plain = plain_block(whole.block, material);
  std::vector<float> values(plain.size());
  assemble(whole.block, material, values.data());
  // Large and tiny nodes, and then their tractions. Each kind of entry has its own size.
  const auto kind_of = [&](int function, int first_traction) {
    return function < first_traction
               ? (function < large.node_count() ? 0 : 1)
               : (function < first_traction + 3 * large.triangle_count() ? 2 : 3);
  };
  std::array<double, 16> errors{};
  std::array<double, 16> sizes{};
  for (int row = 0; row < shape.height(); ++row) {
    for (int k = 0; k < 9 * shape.columns; ++k) {
      const int kind =
          4 * kind_of(row, shape.first_traction_row()) + kind_of(k / 9, mesh.node_count());
      const std::size_t index = shape.index(row, k % 3, k / 9, k / 3 % 3);
      errors[kind] = std::max(errors[kind], std::abs(values[index] - plain[index]));
      sizes[kind] = std::max(sizes[kind], std::abs(plain[index]));
    }
  }
  // The plain twin has its curls in single precision, which the ratio of the sizes magnifies.
  for (int kind = 0; kind < 16; ++kind) {
    CAPTURE(kind);
    CHECK(errors[kind] < 2e-3 * sizes[kind]);
  }
}

TEST_CASE("a tiny triangle just above a large one has the moments of the general rule") {
  const Mesh sphere = support::curved_sphere(1, 2);
  const CurvedElement large({sphere.shape(0)});
  const Vec3 above = 1.03 * large.part.shape.point({0.1, 0.3});
  const CurvedElement tiny({support::moved(support::curved_sphere(2e-3, 2), above).shape(5)});
  const PairMoments exact = CurvedIntegrator(1e-6).integrate(tiny.part, large.part);
  const UnequalMoments moments =
      unequal_moments(tiny, large, 1.5).value_or(UnequalMoments::widened({}));
  std::array<double, PairMoments::size> found{};
  for (int i = 0; i < PairMoments::size; ++i) {
    const int pair = i / moment_channels;
    found[i] = moments.values[pair / 6][i % moment_channels][pair % 6];
  }
  CHECK(moment_error(exact, found, 1) < 1e-4);
}

TEST_CASE("on a closed curved surface, a rigid motion has no traction") {
  const Mesh mesh = support::mapped(support::curved_sphere(1, 2), [](const Vec3& p) {
    return Vec3{2 * p.x, p.y, p.z + 0.2 * p.x * p.y};
  });
  const WholeBlock whole(mesh, 8, 1e-6);
  const BlockShape& shape = whole.block.shape;
  std::vector<float> values(shape.size());
  assemble(whole.block, {1.3, 0.7}, values.data());
  const auto motion = [&](int node) {
    return Vec3{1, -2, 0.5} + cross({0.3, 1, -1}, mesh.nodes[node]);
  };
  const auto response = [&](int row) {
    Vec3 sum;
    for (int entry = 0; entry < 9 * mesh.node_count(); ++entry) {
      sum[entry % 3] += values[shape.index(row, entry % 3, entry / 9, entry / 3 % 3)] *
                        motion(entry / 9)[entry / 3 % 3];
    }
    return sum;
  };
  double force = 0;
  for (int node = 0; node < mesh.node_count(); ++node) {
    force = std::max(force, norm(response(node)));
  }
  CHECK(force < 2e-5);
  // (M / 2 + K) u = 0
  double gap = 0;
  for (int row = 0; row < shape.traction_rows; ++row) {
    Vec3 sum = response(shape.first_traction_row() + row) / whole.tests[row / 3].element->area;
    for (int a = 0; a < 6; ++a) {
      sum += 0.5 * elements::mass_shares(2)[row % 3][a] * motion(mesh.nodes_of(row / 3)[a]);
    }
    gap = std::max(gap, norm(sum));
  }
  CHECK(gap < 2e-5);
}

}  // namespace
}  // namespace betti::kernels
