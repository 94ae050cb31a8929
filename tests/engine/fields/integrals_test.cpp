#include "engine/fields/integrals.hpp"

#include <doctest/doctest.h>

#include "engine/fields/error_norms.hpp"
#include "engine/fracture/cracks.hpp"
#include "kernels/kelvin.hpp"
#include "tests/engine/fields/injected.hpp"

namespace betti::support {
namespace {

/// A bar 0 < z < 2 of unit weight per volume, hung from its top.
engine::FieldValue hanging_bar(const Vec3& p) {
  return {{-0.3 * p.x * p.z, -0.3 * p.y * p.z, 0.5 * p.z * p.z + 0.15 * (p.x * p.x + p.y * p.y)},
          {0, 0, p.z, 0, 0, 0}};
}

TEST_CASE("forces, volume and energy of a hanging bar") {
  Problem problem = problem_on(box({1, 1, 2}, {8, 8, 16}));
  problem.materials[0].density = 0.5;
  problem.gravity = Vec3{0, 0, -2};
  problem.conditions = {free_on(triangles_in_plane(problem.mesh, 2, 2))};
  Injected injected(problem, hanging_bar);
  engine::Results results;
  engine::integrate_loads(injected.solution, results);
  CHECK(results.volume.value() == doctest::Approx(2));
  CHECK(relative_gap(results.strain_energy.value(), 8.0 / 6) < 0.003);
  CHECK(results.conditions[0].area == doctest::Approx(1));
  CHECK(relative_gap(results.conditions[0].force, {0, 0, 2}) < 1e-12);
  CHECK(relative_gap(results.conditions[0].moment, {1, -1, 0}) < 1e-12);
  CHECK(results.imbalance.value().force + results.imbalance.value().moment < 1e-12);
  CHECK(results.warnings.empty());

  for (Vec3& traction : injected.solution.applied) {
    traction = 1.5 * traction;
  }
  engine::integrate_loads(injected.solution, results);
  CHECK(results.imbalance.value().force == doctest::Approx(1.0 / 5));
  CHECK(mentions(results.warnings, "imbalance of forces is 20.0%"));
}

TEST_CASE("error norms leave out just the rigid motions that a body is free to make") {
  Problem problem = problem_on(box({1, 1, 1}, {4, 4, 4}));
  const engine::KelvinField exact{{3, 2, 1}, {1, 2, 3}};
  const auto error_with = [&](const Vec3& shift, const Vec3& turn) {
    const Injected injected(problem, [&](const Vec3& p) {
      const Vec3 u =
          kernels::kelvin_displacement(problem.materials[0].elastic, p - exact.source, exact.force);
      return engine::FieldValue{u + shift + cross(turn, p), {}};
    });
    const engine::ErrorNorms error = engine::error_norms(injected.solution, exact);
    CHECK(error.traction == doctest::Approx(1));
    return error.displacement;
  };
  CHECK(error_with({1, 2, 3}, {3, 1, 2}) < 0.002);
  problem.conditions = {roller_on(triangles_in_plane(problem.mesh, 2, 0), 2)};
  CHECK(error_with({1, 2, 0}, {0, 0, 2}) < 0.002);
  CHECK(error_with({0, 0, 1}, {}) > 1);
  CHECK(error_with({}, {1, 0, 0}) > 1);
}

TEST_CASE("the intensity factors of an exact jump have the right size and sign") {
  Problem problem = problem_on(graded_disc(0.04, 0.2), engine::Domain::exterior, 0.25);
  problem.conditions = {crack_on(all_triangles(problem.mesh))};
  // Towards the front, the jump tends to `direction` times sqrt(2 depth).
  const auto results_for = [&](const Vec3& direction, std::vector<std::string>& warnings) {
    const Injected injected(problem, [&](const Vec3& p) {
      return engine::FieldValue{-std::sqrt(std::max(1 - dot(p, p), 0.0)) * direction, {}};
    });
    return engine::crack_results(injected.solution, warnings);
  };
  std::vector<std::string> warnings;
  const engine::CrackResult crack = results_for({0.5, 0, 1}, warnings).at(0);
  CHECK(crack.max_opening == doctest::Approx(1));
  const double k = problem.materials[0].elastic.mu * std::sqrt(std::numbers::pi) / 2;
  for (const engine::FrontPoint& at : crack.front) {
    const Vec3 found{at.intensity[0], at.intensity[1], at.intensity[2]};
    REQUIRE(relative_gap(found, k * Vec3{1 / 0.75, 0.5 * at.point.x / 0.75, -0.5 * at.point.y}) <
            0.01);
  }
  CHECK(relative_gap(crack.front.back().arc_length, 2 * std::numbers::pi) < 0.01);
  CHECK(warnings.empty());

  CHECK(results_for({0, 0, -1}, warnings).at(0).max_opening == 0);
  CHECK(mentions(warnings, "pass through each other"));

  problem.mesh = disc(1, 2);
  problem.conditions = {crack_on(all_triangles(problem.mesh))};
  results_for({0, 0, 1}, warnings);
  CHECK(mentions(warnings, "too coarse"));
}

}  // namespace
}  // namespace betti::support
