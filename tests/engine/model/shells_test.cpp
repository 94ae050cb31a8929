#include <doctest/doctest.h>

#include "engine/model/measures.hpp"
#include "engine/model/model.hpp"
#include "engine/setup/build_model.hpp"
#include "geometry/orientation.hpp"
#include "tests/support/problems.hpp"

namespace betti::support {
namespace {

using engine::Domain;
using engine::Model;
using engine::ShellKind;

double volume_within(const Model& model, int shell) {
  return geometry::signed_volume(model.surface.mesh, model.topology.components[shell]);
}

Mesh cube_about(const Vec3& centre, double side) {
  return moved(box({side, side, side}, {1, 1, 1}), centre - 0.5 * Vec3{side, side, side});
}

TEST_CASE("nested shells alternate between solid and void, whatever their orientation") {
  for (unsigned seed = 0; seed < 5; ++seed) {
    Problem problem = problem_on({});
    for (const double side : {3.0, 5.0, 1.0, 2.0}) {
      add_piece(problem, shuffled(cube_about({}, side), seed));
    }
    add_piece(problem, shuffled(cube_about({9, 0, 0}, 1), seed));

    const Model parts = engine::build_model(problem);
    const std::vector<engine::Shell>& shells = parts.surface.shells;
    const std::array<double, 5> volumes{-27, 125, -1, 8, 1};
    for (int shell = 0; shell < 5; ++shell) {
      CHECK(volume_within(parts, shell) == doctest::Approx(volumes[shell]));
      CHECK(shells[shell].kind == (volumes[shell] > 0 ? ShellKind::outer : ShellKind::cavity));
    }
    CHECK(parts.body_count() == 3);
    CHECK(shells[0].body == shells[1].body);
    CHECK(shells[2].body == shells[3].body);
    CHECK(shells[0].body != shells[2].body);

    problem.domain = Domain::exterior;
    const Model voids = engine::build_model(problem);
    for (int shell = 0; shell < 5; ++shell) {
      CHECK(volume_within(voids, shell) == doctest::Approx(-volumes[shell]));
    }
    CHECK(voids.body_count() == 3);
    CHECK(voids.surface.shells[1].body == 0);
    CHECK(voids.surface.shells[4].body == 0);
    CHECK(voids.surface.shells[0].body == voids.surface.shells[3].body);
  }
}

TEST_CASE("unused nodes are dropped, and the others keep their order") {
  Problem problem = problem_on({{{7, 7, 7}, {NAN, 0, 0}}, {}});
  add_piece(problem, tetrahedron());
  const Model model = engine::build_model(problem);
  CHECK(model.problem_node == std::vector{2, 3, 4, 5});
  CHECK(model.surface.mesh == tetrahedron());
}

TEST_CASE("a crack's normal does not depend on the file") {
  const Mesh tilted = mapped(disc(1, 3), [](const Vec3& p) { return turned(p, {0, -1.2, 0}); });
  const Mesh tube = box({2, 2, 2}, {2, 2, 2});
  Mesh open_tube{tube.nodes, {}};
  for (const int t : triangles_where(tube, [](const Vec3& p) { return p.z > 0 && p.z < 2; })) {
    open_tube.triangles.push_back(tube.triangles[t]);
  }
  for (unsigned seed = 0; seed < 6; ++seed) {
    Problem problem = problem_on(shuffled(tilted, seed), Domain::exterior);
    add_piece(problem, shuffled(moved(open_tube, {4, -1, -1}), seed));
    problem.conditions = {crack_on(all_triangles(problem.mesh))};
    const Mesh mesh = engine::build_model(problem).surface.mesh;
    CHECK(relative_gap(geometry::normal(mesh.corners(0)), {std::sin(1.2), 0, -std::cos(1.2)}) <
          1e-12);
    const geometry::Corners last = mesh.corners(mesh.triangle_count() - 1);
    CHECK(dot(geometry::normal(last), last[0] - Vec3{5, 0, 0}) == doctest::Approx(1));
  }
}

TEST_CASE("a ground faces outward, and the shells below it belong to its body") {
  Problem problem = problem_on(sheet(4, 4), Domain::half_space);
  problem.outward = {0, 0, -2};
  add_piece(problem, cube_about({0, 0, 2}, 2));
  add_piece(problem, cube_about({0, 0, 2}, 1));
  problem.conditions = {crack_on(add_piece(problem, moved(disc(1, 2), {0, 0, 5})))};
  const Model model = engine::build_model(problem);
  CHECK(model.surface.shells == std::vector<engine::Shell>{{ShellKind::ground, 0},
                                                           {ShellKind::cavity, 0},
                                                           {ShellKind::outer, 1},
                                                           {ShellKind::crack, 0}});
  CHECK(model.given_triangles == problem.mesh.triangle_count());
  CHECK(model.surface.mesh.triangle_count() > model.given_triangles);
  for (const int t : model.topology.components[0]) {
    REQUIRE(geometry::normal(model.surface.mesh.corners(t)).z == doctest::Approx(-1));
  }
  CHECK(model.warnings.empty());
}

TEST_CASE("the operators see a ground as it is, with line integrals unless the rim has none") {
  Problem problem = problem_on(sheet(1, 2), Domain::half_space);
  CHECK(engine::build_operator_model(problem).surface.mesh == problem.mesh);
  CHECK(engine::build_operator_model(problem).surface.rim == engine::Rim::line_integrals);
  problem.rim = engine::Rim::none;
  CHECK(engine::build_operator_model(problem).surface.rim == engine::Rim::none);
}

TEST_CASE("doubtful grounds are warned of") {
  Problem problem = problem_on(sheet(1, 4), Domain::half_space);
  const char* words = "";
  SUBCASE("uneven rim") {
    problem.mesh = mapped(problem.mesh, [](const Vec3& p) {
      return p + Vec3{0, 0, p.x * p.y / 5};
    });
    words = "mean level";
  }
  SUBCASE("cavity beside the patch") {
    add_piece(problem, cube_about({6, 0, -1}, 1));
    words = "not below the meshed ground";
  }
  SUBCASE("no extension") {
    problem.rim = engine::Rim::line_integrals;
    words = "cut off";
  }
  CHECK(mentions(engine::build_model(problem).warnings, words));
}

TEST_CASE("a surface that touches itself at a node is warned of") {
  const Mesh pinched = voxels({2, 2, 2}, [](const Cell& c) {
    return c != Cell{0, 0, 0} && c != Cell{1, 1, 1};
  });
  CHECK(
      mentions(engine::build_model(problem_on(pinched)).warnings, "itself at the node (1, 1, 1)"));
}

TEST_CASE("the side of a point is right at faces, edges and spikes") {
  const Mesh spike = mapped(tetrahedron(), [](const Vec3& p) {
    return Vec3{p.x + 3 * p.z, 0.2 * p.y, 8 * p.z};
  });
  const Model model = engine::build_model(problem_on(spike));
  const Mesh& mesh = model.surface.mesh;
  const geometry::Locator locator(mesh);
  std::mt19937 random(1);
  std::normal_distribution<double> near(0, 0.1);
  for (int k = 0; k < 2000; ++k) {
    const Vec3 point = mesh.nodes[k % 4] + Vec3{near(random), near(random), near(random)};
    REQUIRE(engine::lies_behind(mesh, model.topology, locator.closest(point), point) ==
            (geometry::winding_number(mesh, all_triangles(mesh), point) > 0.5));
  }
}

}  // namespace
}  // namespace betti::support
