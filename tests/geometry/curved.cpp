#include <doctest/doctest.h>

#include <random>

#include "geometry/defects.hpp"
#include "geometry/refine.hpp"
#include "tests/geometry/refusal.hpp"
#include "tests/support/meshes.hpp"

namespace betti::geometry {
namespace {

class RandomShapes {
 public:
  Vec3 vector(double reach) { return reach * Vec3{either(), either(), either()}; }
  Local place() {
    const double s = std::abs(either());
    return {s, (1 - s) * std::abs(either())};
  }
  CurvedTriangle triangle(double bulge) {
    return {{vector(0.2), Vec3{1, 0, 0} + vector(0.2), Vec3{0, 1, 0} + vector(0.2)},
            {vector(bulge), vector(bulge), vector(bulge)}};
  }
  /// A box of quadratic triangles whose middle nodes are off their chords.
  Mesh bumpy_box() {
    Mesh mesh = support::box({2, 1, 1}, {2, 1, 1});
    const int corners = mesh.node_count();
    mesh = with_straight_middles(mesh);
    for (int node = corners; node < mesh.node_count(); ++node) {
      mesh.nodes[node] += vector(0.04);
    }
    return mesh;
  }

 private:
  double either() { return std::uniform_real_distribution<double>(-1, 1)(random_); }

  std::mt19937 random_{7};
};

template <class Function>
double least_on_grid(const Function& function) {
  constexpr int steps = 100;
  double least = HUGE_VAL;
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; i + j <= steps; ++j) {
      least = std::min(least, function(Local{1.0 * i / steps, 1.0 * j / steps}));
    }
  }
  return least;
}

double enclosed_volume(const Mesh& mesh, const Vec3& apex) {
  double sum = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    sum += cone_volume(mesh.shape(t), apex);
  }
  return sum;
}

}  // namespace

TEST_CASE("a curved triangle passes through its nodes, and has the tangents and bounds it claims") {
  RandomShapes random;
  for (int trial = 0; trial < 100; ++trial) {
    const Corners corners = random.triangle(0).corners;
    const Corners middles{random.vector(1), random.vector(1), random.vector(1)};
    const CurvedTriangle shape = CurvedTriangle::through(corners, middles);
    for (int k = 0; k < 3; ++k) {
      CHECK(norm(shape.point(node_places[k]) - corners[k]) < 1e-14);
      CHECK(norm(shape.point(node_places[3 + k]) - middles[k]) < 1e-14);
    }
    // Central differences are exact for a quadratic map.
    const auto [s, t] = random.place();
    const auto [along_s, along_t] = shape.tangents({s, t});
    CHECK(norm(shape.point({s + 0.5, t}) - shape.point({s - 0.5, t}) - along_s) < 1e-13);
    CHECK(norm(shape.point({s, t + 0.5}) - shape.point({s, t - 0.5}) - along_t) < 1e-13);
    CHECK(norm(shape.point({s, t}) - point_at(corners, s, t)) <= shape.sag());
    Box box = shape.bounds();
    box.include(shape.point({s, t}));
    CHECK(box.diagonal() == shape.bounds().diagonal());
  }
}

TEST_CASE("a part of a curved triangle lies on it") {
  RandomShapes random;
  for (int trial = 0; trial < 100; ++trial) {
    const CurvedTriangle shape = random.triangle(0.3);
    const std::array places{random.place(), random.place(), random.place()};
    const Local inner = random.place();
    Local outer;
    for (int k = 0; k < 3; ++k) {
      outer.s += inner.weights()[k] * places[k].s;
      outer.t += inner.weights()[k] * places[k].t;
    }
    CHECK(norm(shape.part(places).point(inner) - shape.point(outer)) < 1e-13);
  }
}

TEST_CASE("the least Jacobian and the closest point agree with a search on a grid") {
  RandomShapes random;
  for (int trial = 0; trial < 60; ++trial) {
    const CurvedTriangle wild = random.triangle(0.3);
    const Vec3 flat = area_vector(wild.corners);
    const double sampled =
        least_on_grid([&](Local at) { return dot(wild.area_vector(at), flat) / dot(flat, flat); });
    CHECK(wild.least_jacobian() <= sampled + 1e-12);
    CHECK(wild.least_jacobian() > sampled - 1e-3);

    const CurvedTriangle mild = random.triangle(0.06);
    const Vec3 target = mild.point(random.place()) + random.vector(0.3);
    const auto gap = [&](Local at) { return norm(mild.point(at) - target); };
    CHECK(std::ranges::min(mild.closest(target).weights()) > -1e-15);
    CHECK(gap(mild.closest(target)) <= least_on_grid(gap) + 1e-9);
  }
}

TEST_CASE("a parabolic side adds two thirds of its chord times its height") {
  const CurvedTriangle shape{{Vec3{0, 0, 2}, {1, 0, 2}, {0, 1, 2}}, {Vec3{0, -0.3, 0}, {}, {}}};
  CHECK(area(shape) == doctest::Approx(0.7).epsilon(1e-13));
  CHECK(cone_volume(shape, {}) == doctest::Approx(0.7 * 2 / 3).epsilon(1e-13));
}

TEST_CASE("straight middles and facets keep a flat shape, its nodes and its orientation") {
  const Mesh flat = support::box({2, 1, 1}, {2, 1, 1});
  Mesh curved = with_straight_middles(flat);
  CHECK(curved.triangles == flat.triangles);
  CHECK(curved.node_count() == flat.node_count() + 3 * flat.triangle_count() / 2);
  const Mesh facets = facets_of(curved);
  CHECK(facets.order() == 1);
  CHECK(facets == refined(flat));
  CHECK(facets_of(flat) == flat);
  for (int t = 0; t < facets.triangle_count(); ++t) {
    CHECK(curved.shape(t / 4).is_flat());
    CHECK(norm(4 * area_vector(facets.corners(t)) - area_vector(flat.corners(t / 4))) < 1e-14);
  }
  CHECK(check_and_orient(curved).closed[0]);
}

TEST_CASE("refining a curved mesh keeps its surface") {
  RandomShapes random;
  const Mesh coarse = random.bumpy_box();
  Mesh fine = refined(coarse);
  REQUIRE(fine.order() == 2);
  REQUIRE(fine.triangle_count() == 4 * coarse.triangle_count());
  CHECK(std::equal(coarse.nodes.begin(), coarse.nodes.end(), fine.nodes.begin()));
  for (int t = 0; t < fine.triangle_count(); ++t) {
    const Vec3 point = fine.shape(t).point(random.place());
    const CurvedTriangle parent = coarse.shape(t / 4);
    CHECK(norm(parent.point(parent.closest(point)) - point) < 1e-10);
  }
  CHECK(enclosed_volume(fine, {5, 1, 0}) ==
        doctest::Approx(enclosed_volume(coarse, {})).epsilon(1e-13));
  CHECK(check_and_orient(fine).closed[0]);
}

TEST_CASE("a folded triangle is refused with its place") {
  Mesh mesh = with_straight_middles(support::box({1, 1, 1}, {1, 1, 1}));
  mesh.nodes[mesh.middles[0][0]] = point_at(mesh.corners(0), 0.1, 0);
  const DefectPlace place = testing::check_refusal([&] { check_and_orient(mesh); }, {"folded"});
  CHECK(std::ranges::count(place.triangles, mesh.corners(0)) == 1);
}

}  // namespace betti::geometry
