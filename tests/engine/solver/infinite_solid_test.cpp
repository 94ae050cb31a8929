// Cavities and cracks against closed forms.

#include <doctest/doctest.h>

#include "tests/engine/solver/solve.hpp"

namespace betti::support {
namespace {

using engine::Domain;

TEST_CASE("a cavity in shear concentrates it by 15 (1 - nu) / (7 - 5 nu)") {
  const Vec3 centre{5, -3, 2};
  Problem problem = problem_on(moved(sphere(1, 10), centre), Domain::exterior);
  problem.remote_stress = Symmetric{0, 0, 0, 1, 0, 0};
  problem.probes = {centre + Vec3{0, 0, 1}, centre + Vec3{1, 0, 0}, centre + Vec3{0, 0, 300}};
  const engine::Results results = solved(problem);
  const double factor = 15 * 0.7 / 5.5;
  CHECK(relative_gap(at_probe(results, 0).stress, {0, 0, 0, factor}) < 0.02);
  CHECK(relative_gap(at_probe(results, 1).displacement, {0, 1.3 * factor, 0}) < 0.02);
  CHECK(relative_gap(at_probe(results, 2).stress, *problem.remote_stress) < 1e-5);
  CHECK(relative_gap(results.max_von_mises.value, std::numbers::sqrt3 * factor) < 0.02);
  CHECK(relative_gap(results.max_von_mises.value, std::numbers::sqrt3 * factor) <
        results.estimate.von_mises);
  CHECK(results.estimate.von_mises < 0.1);
  CHECK(!results.max_von_mises_is_singular);
  CHECK(!results.volume);
}

TEST_CASE("a cavity under a net force moves as Kelvin's field does") {
  Problem problem = problem_on(sphere(1, 7), Domain::exterior);
  problem.exact = {{0.2, 0.1, 0}, {1, 2, 3}};
  problem.conditions = {free_on(all_triangles(problem.mesh))};
  problem.conditions[0].exact_traction = true;
  SUBCASE("Galerkin") {}
  SUBCASE("collocation") { problem.solver.method = engine::Method::collocation; }
  CHECK(solved(problem).error.value().displacement < 0.015);
}

TEST_CASE("a rigid sphere resists a shift with 24 pi mu a (1 - nu) / (5 - 6 nu)") {
  Problem problem = problem_on(sphere(1, 6), Domain::exterior);
  problem.conditions = {clamp_on(all_triangles(problem.mesh), {0, 0, 1})};
  const double force = 24 * std::numbers::pi * problem.materials[0].elastic.mu * 0.7 / 3.2;
  CHECK(relative_gap(solved(problem).conditions[0].force, {0, 0, force}) < 0.015);
}

TEST_CASE("a body inside a cavity does not feel the remote stress") {
  Problem problem = problem_on(sphere(2, 4), Domain::exterior);
  problem.remote_stress = Symmetric{1, 1, 1};
  problem.conditions = {pressure_on(add_piece(problem, sphere(1, 4)), 1)};
  problem.probes = {{0.1, 0.2, 0.3}, {1.5, 0, 0}};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).stress, {-1, -1, -1}) < 0.01);
  CHECK(!results.probes[1].field);
}

double worst_opening_mode(const engine::CrackResult& crack, double exact) {
  double worst = 0;
  for (const engine::FrontPoint& at : crack.front) {
    worst = std::max(worst, relative_gap(at.intensity[0], exact));
  }
  return worst;
}

TEST_CASE("a penny crack in tension and shear follows Sneddon, Kassir and Sih") {
  const double nu = 0.25;
  Problem problem = problem_on(flipped(graded_disc(0.05, 0.25)), Domain::exterior, nu);
  problem.remote_stress = Symmetric{0, 0, 1, 0, 0, 0.5};
  problem.conditions = {crack_on(all_triangles(problem.mesh))};
  problem.probes = {{1.5, 0, 0}, {0, 0, 0}};
  const engine::Results results = solved(problem);
  const engine::CrackResult& crack = results.cracks.at(0);
  const double k1 = 2 * std::numbers::inv_sqrtpi;
  const double opening = 8 * (1 - nu * nu) / std::numbers::pi;
  CHECK(relative_gap(crack.max_opening, opening) < 0.015);
  CHECK(worst_opening_mode(crack, k1) < 0.03);
  for (const engine::FrontPoint& at : crack.front) {
    REQUIRE(std::abs(at.intensity[1] - k1 / (2 - nu) * at.point.x) < 0.02);
    REQUIRE(std::abs(at.intensity[2] + k1 * (1 - nu) / (2 - nu) * at.point.y) < 0.02);
  }
  const double ahead = 1 + 2 / std::numbers::pi * (1 / std::sqrt(1.25) - std::asin(1 / 1.5));
  CHECK(relative_gap(at_probe(results, 0).stress[2], ahead) < 0.005);
  CHECK(relative_gap(at_probe(results, 1).displacement.z, opening / 2) < 0.015);
  CHECK(results.warnings.size() == 1);
  CHECK(mentions(results.warnings, "lies on a crack"));
}

TEST_CASE("a tilted elliptical crack under pressure follows Irwin") {
  const Vec3 axis{0.5, -0.7, 0.3};
  const double b = 0.5;
  const auto place = [&](const Vec3& p) { return turned({p.x, b * p.y, 0}, axis); };
  Problem problem = problem_on(mapped(graded_disc(0.05, 0.25), place), Domain::exterior);
  problem.conditions = {crack_on(all_triangles(problem.mesh), 1)};
  const engine::Results results = solved(problem);
  const double elliptic = 1.2110560;  // E(k), k^2 = 1 - b^2
  CHECK(relative_gap(results.cracks.at(0).max_opening, 4 * 0.91 * b / elliptic) < 0.015);
  for (const engine::FrontPoint& at : results.cracks.at(0).front) {
    const Vec3 p = turned(at.point, -axis);
    const double k1 = std::sqrt(std::numbers::pi * b * std::hypot(p.y / b, b * p.x)) / elliptic;
    REQUIRE(relative_gap(Vec3{at.intensity[0], at.intensity[1], at.intensity[2]}, {k1}) < 0.035);
  }
  CHECK(results.warnings.empty());
}

TEST_CASE("a small crack inside a part acts as in an infinite solid") {
  Problem problem = problem_on(moved(box({12, 12, 12}, {4, 4, 4}), {-6, -6, -6}));
  problem.conditions = {pressure_on(triangles_in_plane(problem.mesh, 2, 6), -1),
                        pressure_on(triangles_in_plane(problem.mesh, 2, -6), -1)};
  problem.conditions.push_back(crack_on(add_piece(problem, graded_disc(0.06, 0.3))));
  const engine::Results results = solved(problem);
  CHECK(worst_opening_mode(results.cracks.at(0), 2 * std::numbers::inv_sqrtpi) < 0.035);
  CHECK(results.volume.value() == doctest::Approx(1728));
  CHECK(relative_gap(results.strain_energy.value() - 864, 8 * 0.91 / 3) < 0.05);
  CHECK(results.conditions[2].force == Vec3{});
}

TEST_CASE("cracks are listed by place, and one that closes is warned of") {
  Problem problem = problem_on(moved(disc(2, 5), {30, 0, 0}), Domain::exterior);
  add_piece(problem, mapped(disc(1, 5), [](const Vec3& p) { return Vec3{0, p.x, p.y}; }));
  problem.conditions = {crack_on(all_triangles(problem.mesh))};
  problem.remote_stress = Symmetric{-1, 0, 1};
  const engine::Results results = solved(problem);
  REQUIRE(results.cracks.size() == 2);
  CHECK(results.cracks[0].max_opening == 0);
  CHECK(results.cracks[0].front[0].intensity[0] < -1);
  CHECK(relative_gap(results.cracks[1].max_opening, 16 * 0.91 / std::numbers::pi) < 0.05);
  CHECK(mentions(results.warnings, "pass through each other"));
}

}  // namespace
}  // namespace betti::support
