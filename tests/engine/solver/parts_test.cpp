// Bounded solids against closed forms.

#include <doctest/doctest.h>

#include "tests/engine/solver/solve.hpp"

namespace betti::support {
namespace {

/// Unit tension along x, with rollers on the three coordinate planes.
Problem in_tension(const Mesh& mesh, double poisson = 0.3) {
  Problem problem = problem_on(mesh, engine::Domain::interior, poisson);
  for (int axis = 0; axis < 3; ++axis) {
    problem.conditions.push_back(roller_on(triangles_in_plane(mesh, axis, 0), axis));
  }
  problem.conditions.push_back(
      traction_on(triangles_in_plane(mesh, 0, mesh.bounds().high.x), {1, 0, 0}));
  problem.solver.tolerance = 1e-8;
  return problem;
}

void check_tension(Problem problem, double tolerance) {
  const Vec3 size = problem.mesh.bounds().high;
  problem.probes = {{0.4 * size.x, 0.45 * size.y, 0.3 * size.z}};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).stress, {1}) < 10 * tolerance);
  const double nu = problem.materials[0].elastic.poisson();
  for (int node = 0; node < problem.mesh.node_count(); ++node) {
    const Vec3& p = problem.mesh.nodes[node];
    REQUIRE(norm(results.displacement[node] - Vec3{p.x, -nu * p.y, -nu * p.z}) <
            tolerance * size.x);
  }
  CHECK(relative_gap(results.max_von_mises.value, 1) < 10 * tolerance);
  CHECK(relative_gap(results.conditions[0].force, {-size.y * size.z, 0, 0}) < tolerance);
  CHECK(relative_gap(results.strain_energy.value(), size.x * size.y * size.z / 2) < tolerance);
  CHECK(results.warnings.empty());
}

TEST_CASE("uniform tension is exact") {
  Problem problem = in_tension(box({2, 1, 1}, {4, 2, 2}));
  SUBCASE("Galerkin") {}
  SUBCASE("collocation") { problem.solver.method = engine::Method::collocation; }
  SUBCASE("nearly incompressible") { problem = in_tension(problem.mesh, 0.49); }
  SUBCASE("negative Poisson's ratio") { problem = in_tension(problem.mesh, -0.5); }
  check_tension(problem, 2e-4);
}

TEST_CASE("uniform tension holds on slivers and in thin walls") {
  SUBCASE("slivers") { check_tension(in_tension(box({50, 1, 1}, {1, 2, 1})), 2e-3); }
  SUBCASE("a thin wall") { check_tension(in_tension(box({1, 1, 0.01}, {4, 4, 1})), 2e-3); }
}

TEST_CASE("four triangles are solved with each operator") {
  using engine::OperatorKind;
  for (const OperatorKind kind : {OperatorKind::dense, OperatorKind::fmm, OperatorKind::fmm_lines,
                                  OperatorKind::fmm_regularized}) {
    Problem problem = problem_on(tetrahedron(), engine::Domain::interior, 0.25);
    problem.conditions = {pressure_on(all_triangles(problem.mesh), 1)};
    problem.solver.operator_kind = kind;
    const engine::Results results = solved(problem);
    CHECK(results.solve.plan.used.operator_kind == kind);
    CHECK(relative_gap(results.strain_energy.value(), 0.75 / 6) < 1e-3);
    CHECK(results.warnings.empty());
  }
}

TEST_CASE("probes are right on a face and at any depth below it") {
  // Pure bending, so that stress varies and the triangles' kinks would show.
  Problem problem = problem_on(box({2, 1, 1}, {12, 6, 6}));
  const auto displacement = [](const Vec3& q) {
    const Vec3 p = q - Vec3{0, 0.5, 0.5};
    return Vec3{p.x * p.z, -0.3 * p.y * p.z, -0.5 * p.x * p.x - 0.15 * (p.z * p.z - p.y * p.y)};
  };
  problem.conditions = {free_on(triangles_in_plane(problem.mesh, 0, 0)),
                        free_on(triangles_in_plane(problem.mesh, 0, 2))};
  problem.conditions[0].displacement = components(displacement);
  problem.conditions[1].traction[0] = [](const engine::Site& site) { return site.point.z - 0.5; };
  for (const double depth : {0.0, 1e-12, 1e-7, 1e-3, 0.03, 0.1, 0.25}) {
    problem.probes.push_back({1, 0.5, 1 - depth});
    problem.probes.push_back({1.04, 0.37, 1 - depth});
    problem.probes.push_back({1.04, 1 - 2 * depth, 1 - depth});
  }
  const engine::Results results = solved(problem);
  for (int k = 0; k < std::ssize(problem.probes); ++k) {
    const Vec3& p = problem.probes[k];
    CAPTURE(k);
    CHECK(relative_gap(at_probe(results, k).stress, {p.z - 0.5}) < 0.04);
    CHECK(relative_gap(at_probe(results, k).displacement, displacement(p)) < 0.04);
  }
}

TEST_CASE("points outside the solid get no value") {
  Problem problem = in_tension(box({2, 1, 1}, {2, 1, 1}));
  problem.probes = {{2, 1, 1}, {1, 0.5, 1.001}, {9, 9, 9}};
  problem.grids = {{"cut", {-0.5, 0.25, 0.5}, {{{3, 0, 0}, {0, 0.5, 0}}}, {7, 2}},
                   {"away", {5, 5, 5}, {{{1, 0, 0}, {}}}, {2, 1}}};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).displacement, {2, -0.3, -0.3}) < 1e-3);
  CHECK(!results.probes[1].field);
  CHECK(!results.probes[2].field);
  CHECK(mentions(results.warnings, "probes[1] at (1, 0.5, 1.001) lies outside"));
  CHECK(mentions(results.warnings, "\"away\" lies wholly outside"));
  REQUIRE(results.grids[0].points.size() == 14);
  CHECK(results.grids[0].points[8].point == Vec3{0, 0.75, 0.5});
  for (const engine::PointResult& at : results.grids[0].points) {
    REQUIRE(at.field.has_value() == (at.point.x >= 0 && at.point.x <= 2));
    CHECK((!at.field || relative_gap(at.field.value().stress, {1}) < 1e-3));
  }
}

TEST_CASE("a free hollow sphere under pressure follows Lame") {
  Problem problem = problem_on(sphere(2, 6));
  problem.conditions = {pressure_on(add_piece(problem, sphere(1, 8)), 1)};
  const Vec3 e = normalized(Vec3{3, 2, 1.3});
  problem.probes = {e, 1.5 * e, 2 * e, 0.9 * e, 2.1 * e};
  const engine::Results results = solved(problem);
  for (int k = 0; k < 3; ++k) {
    const double r = norm(problem.probes[k]);
    CHECK(relative_gap(at_probe(results, k).displacement, (0.4 * r + 5.2 / (r * r)) / 7 * e) <
          0.03);
  }
  CHECK(relative_gap(results.max_von_mises.value, 12.0 / 7) < 0.03);
  CHECK(!results.probes[3].field);
  CHECK(!results.probes[4].field);
}

TEST_CASE("a confined column carries its own weight") {
  Problem problem = problem_on(box({1, 1, 2}, {2, 2, 4}), engine::Domain::interior, 0.25);
  problem.materials[0].density = 2;
  problem.gravity = Vec3{0, 0, -1.5};
  problem.conditions = {roller_on(triangles_in_plane(problem.mesh, 2, 0), 2)};
  for (int side = 0; side < 4; ++side) {
    problem.conditions.push_back(
        roller_on(triangles_in_plane(problem.mesh, side / 2, side % 2), side / 2));
  }
  problem.probes = {{0.5, 0.5, 2}, {0.5, 0.5, 1}};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).displacement, {0, 0, -5}) < 1e-3);
  CHECK(relative_gap(at_probe(results, 1).stress, {-1, -1, -3}) < 1e-3);
  CHECK(relative_gap(results.conditions[0].force, {0, 0, 6}) < 1e-3);
  CHECK(relative_gap(results.strain_energy.value(), 10) < 1e-3);
}

TEST_CASE("a floating body needs no support") {
  Problem problem = problem_on(box({1, 1, 1}, {4, 4, 4}));
  problem.materials[0].density = 1;
  problem.gravity = Vec3{0, 0, -1};
  problem.conditions = {free_on(all_triangles(problem.mesh))};
  problem.conditions[0].pressure = [](const engine::Site& site) { return 2 - site.point.z; };
  problem.probes = {{0.5, 0.5, 0.5}};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).stress, {-1.5, -1.5, -1.5}) < 0.01);
  Vec3 mean;
  for (const geometry::Triangle& t : problem.mesh.triangles) {
    mean += results.displacement[t[0]] + results.displacement[t[1]] + results.displacement[t[2]];
  }
  CHECK(norm(mean) / problem.mesh.triangle_count() < 1e-6);
}

TEST_CASE("a part that its supports move rigidly has no stress and no warning") {
  Problem problem = problem_on(box({4, 1, 1}, {4, 2, 2}));
  problem.conditions = {free_on(triangles_in_plane(problem.mesh, 0, 0))};
  problem.conditions[0].displacement = components([](const Vec3& p) {
    return Vec3{1, 2, 3} + cross({1, 0, 1}, p);
  });
  const engine::Results results = solved(problem);
  CHECK(results.max_von_mises.value < 1e-4);
  CHECK(results.warnings.empty());
}

TEST_CASE("held, partly held and free bodies are solved together") {
  const Mesh cube = box({1, 1, 1}, {2, 2, 2});
  Problem problem = in_tension(cube);
  add_piece(problem, moved(cube, {3, 0, 2}));
  const std::vector<int> free_body = add_piece(problem, moved(cube, {0, 3, 5}));
  problem.conditions.push_back(roller_on(triangles_in_plane(problem.mesh, 2, 2), 2));
  problem.conditions.push_back(pressure_on(triangles_in_plane(problem.mesh, 2, 3), 2));
  problem.conditions.push_back(pressure_on(free_body, 3));
  problem.probes = {{1, 1, 1}, {4, 1, 3}, {1, 4, 6}, {3.5, 0.5, 2.5}};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).displacement, {1, -0.3, -0.3}) < 1e-3);
  CHECK(relative_gap(at_probe(results, 1).displacement, {0.3, 0.3, -2}) < 1e-3);
  CHECK(relative_gap(at_probe(results, 2).displacement, {-0.6, -0.6, -0.6}) < 1e-3);
  CHECK(relative_gap(at_probe(results, 3).stress, {0, 0, -2}) < 1e-3);
  CHECK(results.volume.value() == doctest::Approx(3));

  problem.conditions[5] = traction_on(problem.conditions[5].triangles, {1, 0, -2});
  CHECK(mentions({refusal_by([&] { solved(problem); }).what()}, "support"));
}

TEST_CASE("a coarse cantilever is warned of twice") {
  Problem problem = problem_on(box({10, 1, 1}, {10, 1, 1}));
  problem.conditions = {clamp_on(triangles_in_plane(problem.mesh, 0, 0)),
                        force_on(triangles_in_plane(problem.mesh, 0, 10), {0, 0, 1})};
  const engine::Results results = solved(problem);
  CHECK(results.imbalance.value().force ==
        doctest::Approx(norm(results.conditions[0].force + Vec3{0, 0, 1})));
  CHECK(mentions(results.warnings, "too coarse"));
  CHECK(mentions(results.warnings, "singular"));
}

TEST_CASE("errors against a Kelvin field fall at orders two and one") {
  const auto errors = [](int cells) {
    Problem problem = problem_on(box({1, 1, 1}, {cells, cells, cells}));
    problem.exact = {{3, 0.5, 0.5}, {0, 0, 1}};
    problem.conditions = {free_on(all_triangles(problem.mesh)),
                          free_on(triangles_in_plane(problem.mesh, 0, 0))};
    problem.conditions[0].exact_traction = true;
    problem.conditions[1].exact_displacement = true;
    return solved(problem).error.value();
  };
  const engine::ErrorNorms coarse = errors(3);
  const engine::ErrorNorms fine = errors(6);
  CHECK(coarse.displacement / fine.displacement > 3.4);
  CHECK(coarse.traction / fine.traction > 1.8);
}

}  // namespace
}  // namespace betti::support
