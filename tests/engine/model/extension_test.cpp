#include "engine/ground/extension.hpp"

#include <doctest/doctest.h>

#include "engine/model/measures.hpp"
#include "engine/model/model.hpp"
#include "engine/setup/build_model.hpp"
#include "tests/support/problems.hpp"

namespace betti::support {
namespace {

engine::Model extended(const Mesh& patch) {
  return engine::build_model(problem_on(patch, engine::Domain::half_space));
}

/// The least angle of the added triangles in degrees, after checking that they face up and leave
/// one rim, far away. The model has already checked that none overlap.
double least_added_angle(const Mesh& patch) {
  const engine::Model model = extended(patch);
  const Mesh& mesh = model.surface.mesh;
  const auto rims = geometry::rim_loops(mesh, model.topology, 0);
  REQUIRE(rims.size() == 1);
  for (const geometry::Side& side : rims.front()) {
    REQUIRE(norm(mesh.nodes[side.from(mesh)]) > 150 * patch.bounds().diagonal());
  }
  double least_sine = 1;
  for (int t = model.given_triangles; t < mesh.triangle_count(); ++t) {
    const geometry::Corners p = mesh.corners(t);
    REQUIRE(geometry::normal(p).z > 0.5);
    for (int k = 0; k < 3; ++k) {
      const double sides = norm(p[(k + 1) % 3] - p[k]) * norm(p[(k + 2) % 3] - p[k]);
      least_sine = std::min(least_sine, 2 * geometry::area(p) / sides);
    }
  }
  return std::asin(least_sine) * 180 / std::numbers::pi;
}

TEST_CASE("patches of any outline are extended with well-shaped triangles") {
  const auto star = [](const Vec3& p) {
    return (1 + 0.4 * std::cos(5 * std::atan2(p.y, p.x))) * p;
  };
  const auto horseshoe = [](const Vec3& p) {
    return (3 + p.x) * Vec3{std::cos(2.9 * p.y), std::sin(2.9 * p.y), 0};
  };
  const auto graded = [](const Vec3& p) { return Vec3{std::sinh(3 * p.x), std::sinh(3 * p.y), 0}; };
  const auto wavy = [](const Vec3& p) { return p + Vec3{0, 0, 0.05 * std::cos(6 * p.x)}; };
  CHECK(least_added_angle(sheet(1, 1)) > 14);
  CHECK(least_added_angle(sheet(1, 20)) > 14);
  CHECK(least_added_angle(graded_disc(0.1, 0.3, 4)) > 14);
  CHECK(least_added_angle(mapped(disc(1, 12), star)) > 14);
  CHECK(least_added_angle(mapped(sheet(1, 24), horseshoe)) > 14);
  CHECK(least_added_angle(mapped(sheet(1, 20), graded)) > 14);
  CHECK(least_added_angle(mapped(sheet(1, 20), wavy)) > 14);
}

TEST_CASE("random jagged outlines are extended without a gap or an overlap") {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> stretch(0.2, 1);
  for (int corners = 3; corners < 60; corners += 2) {
    const Mesh patch =
        mapped(disc({{1, corners}}), [&](const Vec3& p) { return stretch(random) * p; });
    CHECK(least_added_angle(patch) > 1);
  }
}

TEST_CASE("the extension adds few triangles") {
  CHECK(extended(sheet(10, 80)).surface.mesh.triangle_count() < 1.25 * 2 * 80 * 80);
}

TEST_CASE("the extension does not depend on numbering, units or place") {
  const Mesh patch = sheet(1, 8);
  const Mesh plain = extended(patch).surface.mesh;
  const Vec3 shift{3e3, -2e3, 50};
  const Mesh other =
      extended(shuffled(mapped(patch, [&](const Vec3& p) { return 0.37 * p + shift; }), 3))
          .surface.mesh;
  REQUIRE(other.node_count() == plain.node_count());
  for (int node = patch.node_count(); node < plain.node_count(); ++node) {
    REQUIRE(relative_gap((other.nodes[node] - shift) / 0.37, plain.nodes[node]) < 1e-9);
  }
}

TEST_CASE("an uneven rim levels out within three radii") {
  const auto saddle = [](const Vec3& p) { return p + Vec3{0, 0, 2 + 0.1 * p.x * p.y}; };
  const engine::Model model = extended(mapped(disc(1, 6), saddle));
  CHECK(model.ground_level.z == doctest::Approx(2));
  for (const Vec3& node : model.surface.mesh.nodes) {
    REQUIRE(std::abs(node.z - 2) < (std::hypot(node.x, node.y) > 3.1 ? 1e-12 : 0.05));
  }
}

}  // namespace
}  // namespace betti::support
