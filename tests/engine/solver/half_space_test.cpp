// Footings, cavities and cracks of a half-space against closed forms.

#include <doctest/doctest.h>

#include "tests/engine/solver/solve.hpp"

namespace betti::support {
namespace {

using engine::Domain;

std::vector<int> under_footing(const Mesh& mesh) {
  return triangles_where(mesh, [](const Vec3& p) { return norm(p) < 1; });
}

TEST_CASE("a flexible circular footing settles and stresses the ground as Boussinesq says") {
  Problem problem = problem_on(graded_disc(0.12, 0.25, 4), Domain::half_space);
  problem.conditions = {pressure_on(under_footing(problem.mesh), 1)};
  problem.probes = {{0, 0, 0}, {4, 0, 0}, {0, 0, -0.5}, {0, 0, -2}, {6, 0, 0}, {0, 0, 0.1}};
  SUBCASE("Galerkin") {}
  SUBCASE("collocation") { problem.solver.method = engine::Method::collocation; }
  const engine::Results results = solved(problem);
  const auto far_settlement = [](double r) { return 0.91 / r * (1 + 1 / (8 * r * r)); };
  CHECK(relative_gap(-at_probe(results, 0).displacement.z, 2 * 0.91) < 0.01);
  CHECK(relative_gap(-at_probe(results, 1).displacement.z, far_settlement(4)) < 0.01);
  for (const int k : {2, 3}) {
    const double c = -problem.probes[k].z / std::hypot(1, problem.probes[k].z);
    const double radial = -(1.6 - 2.6 * c + c * c * c) / 2;
    CHECK(relative_gap(at_probe(results, k).stress, {radial, radial, c * c * c - 1}) < 0.01);
  }
  CHECK(relative_gap(-at_probe(results, 4).displacement.z, far_settlement(6)) < 0.03);
  CHECK(mentions(results.warnings, "probes[4] at (6, 0, 0) lies at the ground beyond the mesh"));
  CHECK(!results.probes[5].field);
  CHECK(results.mesh == problem.mesh);
  CHECK(results.traction.size() == problem.mesh.triangles.size());
  CHECK(std::ranges::max(results.node_of_stress_point) == problem.mesh.node_count() - 1);
}

TEST_CASE("a smooth rigid punch needs the force 2 a E / (1 - nu^2)") {
  Problem problem = problem_on(graded_disc(0.07, 0.35, 4), Domain::half_space);
  problem.conditions = {roller_on(under_footing(problem.mesh), 2, -1)};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(results.conditions[0].force, {0, 0, -2 / 0.91}) < 0.025);
  CHECK(results.max_von_mises_is_singular);
}

TEST_CASE("a tilted, non-convex patch that is loaded up to its rim settles rightly") {
  // An L of three unit squares. Its inner corner settles as a corner of each of them.
  const Vec3 axis{0.9, 0.4, -0.2};
  Mesh patch = sheet(1, 12);
  std::erase_if(patch.triangles, [&](const geometry::Triangle& t) {
    const Vec3 sum = patch.nodes[t[0]] + patch.nodes[t[1]] + patch.nodes[t[2]];
    return sum.x > 0 && sum.y > 0;
  });
  Problem problem =
      problem_on(shuffled(mapped(patch, [&](const Vec3& p) { return turned(p, axis); }), 1),
                 Domain::half_space);
  problem.outward = turned({0, 0, 1}, axis);
  problem.conditions = {pressure_on(all_triangles(problem.mesh), 1)};
  problem.probes = {{0, 0, 0}};
  const double corner = 0.91 * 2 / std::numbers::pi * std::asinh(1);
  CHECK(relative_gap(-dot(at_probe(solved(problem), 0).displacement, problem.outward), 3 * corner) <
        0.01);
}

TEST_CASE("an uneven ground under a uniform pressure gives way nearly as a level one") {
  const auto wavy = [](const Vec3& p) { return p + Vec3{0, 0, 0.012 * std::cos(4 * p.x + p.y)}; };
  Problem problem = problem_on(mapped(disc(1, 6), wavy), Domain::half_space);
  problem.conditions = {pressure_on(all_triangles(problem.mesh), 1)};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(-results.displacement[0].z, 2 * 0.91) < 0.015);
  CHECK(!mentions(results.warnings, "ground"));
}

Problem ground_over(const Mesh& buried, double depth) {
  const Mesh ground = mapped(disc(1, 6), [&](const Vec3& p) { return depth * (1 + norm(p)) * p; });
  return problem_on(joined(moved(buried, {0, 0, -depth}), ground), Domain::half_space);
}

TEST_CASE("a cavity under pressure lifts the ground as Mogi says") {
  const double depth = 6;
  const Mesh cavity = sphere(1, 8);
  Problem problem = ground_over(cavity, depth);
  problem.conditions = {pressure_on(all_triangles(cavity), 1)};
  problem.probes = {{0, 0, 0}, {4.5, 0, 0}};
  const engine::Results results = solved(problem);
  for (int k = 0; k < 2; ++k) {
    const Vec3 from_centre = problem.probes[k] + Vec3{0, 0, depth};
    const Vec3 exact =
        0.7 / problem.materials[0].elastic.mu / std::pow(norm(from_centre), 3) * from_centre;
    CHECK(relative_gap(at_probe(results, k).displacement, exact) < 0.04);
  }
}

TEST_CASE("a deep crack under pressure lifts the ground by 3 V / (2 pi depth^2)") {
  const double depth = 10;
  const Mesh crack = graded_disc(0.07, 0.35);
  Problem problem = ground_over(crack, depth);
  problem.conditions = {crack_on(all_triangles(crack), 1)};
  problem.probes = {{0, 0, 0}};
  const engine::Results results = solved(problem);
  const double volume = 16 * 0.91 / 3;
  CHECK(relative_gap(results.cracks.at(0).max_opening, 8 * 0.91 / std::numbers::pi) < 0.025);
  CHECK(relative_gap(at_probe(results, 0).displacement.z,
                     1.5 * volume / (std::numbers::pi * depth * depth)) < 0.06);
}

TEST_CASE("in-situ stress loads a cavity, and displacement is what its excavation causes") {
  // The remote stress makes the stress at the cavity's depth a pressure of 1.
  const double depth = 40;
  Problem problem = ground_over(sphere(1, 8), depth);
  problem.materials[0].density = 1 / depth;
  problem.gravity = Vec3{0, 0, -1};
  problem.remote_stress = Symmetric{-4.0 / 7, -4.0 / 7};
  problem.probes = {{1, 0, -depth}, {30, 0, -20}};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).stress, {0, -1.5, -1.5}) < 0.03);
  CHECK(relative_gap(at_probe(results, 0).displacement.x, -0.25 / problem.materials[0].elastic.mu) <
        0.03);
  CHECK(relative_gap(at_probe(results, 1).stress, {-5.5 / 7, -5.5 / 7, -0.5}) < 1e-3);
  CHECK(norm(at_probe(results, 1).displacement) < 0.01);
}

}  // namespace
}  // namespace betti::support
