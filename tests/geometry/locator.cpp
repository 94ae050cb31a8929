#include "geometry/locator.hpp"

#include <doctest/doctest.h>

#include "geometry/distance.hpp"
#include "geometry/orientation.hpp"
#include "tests/support/meshes.hpp"

namespace betti::geometry {
namespace {

Vec3 random_point(std::mt19937& random, double reach) {
  std::uniform_real_distribution<double> uniform(-reach, reach);
  return {uniform(random), uniform(random), uniform(random)};
}

}  // namespace

TEST_CASE("the closest point of a box is the clamped point, and the radius search agrees") {
  const Mesh mesh = support::shuffled(support::box({1, 2, 3}, {3, 5, 7}), 2);
  const Locator locator(mesh);
  std::mt19937 random(3);
  for (int trial = 0; trial < 200; ++trial) {
    const Vec3 p = random_point(random, 4);
    const Vec3 clamped{std::clamp(p.x, 0.0, 1.0), std::clamp(p.y, 0.0, 2.0),
                       std::clamp(p.z, 0.0, 3.0)};
    const double expected =
        clamped == p ? std::min({p.x, 1 - p.x, p.y, 2 - p.y, p.z, 3 - p.z}) : norm(p - clamped);
    const ClosestPoint found = locator.closest(p);
    CHECK(found.distance == doctest::Approx(expected).epsilon(1e-12));
    CHECK(norm(found.point - p) == doctest::Approx(expected).epsilon(1e-12));
    CHECK(locator.closest(p, 0.99 * expected).triangle == -1);
    std::vector<int> near = support::all_triangles(mesh);
    std::erase_if(near, [&](int t) { return distance(mesh.corners(t), p) > expected + 0.5; });
    CHECK(locator.within(p, expected + 0.5) == near);
  }
}

TEST_CASE("rays and winding numbers agree on which nested shells hold a point") {
  const Mesh mesh = support::joined(support::joined(support::sphere(2, 4), support::sphere(1, 3)),
                                    support::moved(support::sheet(9, 2), {0, 0, 3}));
  const Topology topology = topology_of(mesh);
  const Locator locator(mesh);
  std::mt19937 random(4);
  for (int trial = 0; trial < 300; ++trial) {
    const Vec3 p = random_point(random, trial % 2 == 0 ? 1 : 2);
    std::vector<int> expected;
    for (const int shell : {0, 1}) {
      const double winding = winding_number(mesh, topology.components[shell], p);
      CHECK(std::abs(winding * (1 - winding)) < 1e-10);
      if (winding > 0.5) {
        expected.push_back(shell);
      }
    }
    CHECK(locator.enclosing(topology, p) == expected);
  }
}

TEST_CASE("a tree of any size holds every triangle and finds every pair") {
  Mesh mesh = support::sheet(1, 7);
  for (; mesh.triangle_count() > 1; mesh.triangles.pop_back()) {
    const Locator locator(mesh);
    CHECK(locator.within({}, 10) == support::all_triangles(mesh));
    const int last = mesh.triangle_count() - 1;
    CHECK(
        locator.find_pairs(10, [&](int a, int b) { return a + b == last && a * b == 0; }).size() ==
        1);
  }
}

TEST_CASE("the distance of a segment is the least distance of its points") {
  std::mt19937 random(5);
  for (int trial = 0; trial < 200; ++trial) {
    const Corners triangle{random_point(random, 1), random_point(random, 1),
                           random_point(random, 1)};
    const Vec3 a = random_point(random, 1);
    const Vec3 b = random_point(random, 1);
    constexpr int steps = 500;
    double sampled = HUGE_VAL;
    for (int i = 0; i <= steps; ++i) {
      sampled = std::min(sampled, distance(triangle, a + 1.0 * i / steps * (b - a)));
    }
    CHECK(distance(triangle, a, b) <= sampled + 1e-14);
    CHECK(distance(triangle, a, b) >= sampled - norm(b - a) / steps);
  }
}

}  // namespace betti::geometry
