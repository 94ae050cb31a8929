#include "tests/engine/features/shapes.hpp"

namespace betti::support {
namespace {

TEST_CASE("quadratic elements hold pure bending exactly, dense and by the FMM") {
  for (const int cells : {1, 3}) {
    const auto kind = cells == 1 ? engine::OperatorKind::dense : engine::OperatorKind::fmm;
    Problem problem = problem_on(quadratic_box({6, 1, 1}, {8 * cells, cells, cells}));
    CAPTURE(cells);
    problem.solver.operator_kind = kind;
    problem.conditions = {free_on(triangles_in_plane(problem.mesh, 0, 0)),
                          free_on(triangles_in_plane(problem.mesh, 0, 6))};
    problem.conditions[0].displacement = components([](const Vec3& p) {
      return Vec3{0, -0.3 * p.y * p.z, 0.15 * (p.y * p.y - p.z * p.z)};
    });
    problem.conditions[1].traction[0] = [](const engine::Site& site) { return site.point.z; };
    problem.probes = {{6, 0, 0}, {3.1, 0.4, 0.5}, {3.1, 0.4, 1}, {3.1, 0.4, 0.99999}};
    const engine::Results results = solved(problem);
    CHECK(relative_gap(at_probe(results, 0).displacement, {0, 0, -18}) < 3e-4);
    for (const int probe : {1, 2, 3}) {
      CHECK(relative_gap(at_probe(results, probe).stress,
                         {problem.probes[probe].z, 0, 0, 0, 0, 0}) < 1e-3);
    }
    CHECK(results.mesh.triangle_count() == 4 * results.element_count);
  }
}

TEST_CASE("triangles thirty times as long as wide hold pure bending, dense and by the FMM") {
  for (const auto kind : {engine::OperatorKind::dense, engine::OperatorKind::fmm}) {
    Problem problem = problem_on(quadratic_box({9, 1, 1}, {3, 10, 10}));
    problem.solver.operator_kind = kind;
    problem.conditions = {free_on(triangles_in_plane(problem.mesh, 0, 0)),
                          free_on(triangles_in_plane(problem.mesh, 0, 9))};
    problem.conditions[0].displacement = components([](const Vec3& p) {
      return Vec3{0, -0.3 * p.y * p.z, 0.15 * (p.y * p.y - p.z * p.z)};
    });
    problem.conditions[1].traction[0] = [](const engine::Site& site) { return site.point.z; };
    problem.probes = {{9, 0, 0}, {4.1, 0.43, 1}};
    const engine::Results results = solved(problem);
    CHECK(relative_gap(at_probe(results, 0).displacement, {0, 0, -40.5}) < 1e-3);
    CHECK(relative_gap(at_probe(results, 1).stress, {1, 0, 0, 0, 0, 0}) < 2e-3);
    CHECK(results.solve.iterations < 60);
  }
}

TEST_CASE("a pressure on all faces adds to the rest, as Lame says") {
  Problem problem = problem_on(ring(1, 2, 1, {2, 16, 2}));
  problem.conditions = {pressure_on(all_triangles(problem.mesh), 2),
                        pressure_on(triangles_at_radius(problem.mesh, 1), 5)};
  problem.probes = {{1.5, 0, 0.5}};
  const engine::Results results = solved(problem);
  // The excess of 3 in the bore gives the stresses 1 -+ 4 / r^2.
  CHECK(relative_gap(at_probe(results, 0).stress, {-1 - 4 / 2.25, -1 + 4 / 2.25, -2, 0, 0, 0}) <
        5e-3);
  // Half the work: of the excess on the bore, of the rest on the volume, and twice of one on the
  // other.
  const double bore = 3 * 2 * pi * (0.7 + 1.3 * 4);
  const double even = 3 * 0.4 * 4 * 3 * pi;
  const double mixed = -2 * 3 * 2 * pi * 0.4 * 2;
  CHECK(relative_gap(*results.strain_energy, 0.5 * (bore + even + mixed)) < 2e-3);
}

TEST_CASE("a curved cavity has the stress of the closed form") {
  Problem problem = problem_on(curved_sphere(1, 4), engine::Domain::exterior);
  problem.remote_stress = {0, 0, 1, 0, 0, 0};
  problem.probes = {{0.6, 0.8, 0}, {0, 1.5, 0}};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).stress[2], 22.5 / 11) < 0.01);
  CHECK(relative_gap(at_probe(results, 1).stress[2],
                     1 + 2.5 / 11 / std::pow(1.5, 3) + 9.0 / 11 / std::pow(1.5, 5)) < 1e-3);
}

TEST_CASE("quadratic ground settles as Boussinesq says, and its rim's line integrals hold it") {
  Problem problem = ground_with_pad(0.3);
  problem.probes = {{0, 0, 0}, {0, 0, -1}};
  const engine::Results extended = solved(problem);
  CHECK(relative_gap(at_probe(extended, 0).displacement.z, -1.82) < 3e-3);
  CHECK(relative_gap(at_probe(extended, 1).stress[2], std::pow(2, -1.5) - 1) < 3e-3);
  // Ground that is held beyond the radius b settles less, by 4 / pi^2 of the true value at b.
  problem.rim = engine::Rim::line_integrals;
  const double loss = at_probe(solved(problem), 0).displacement.z + 1.82;
  CHECK(loss > 0.4 * 0.91 / 2.6);
  CHECK(loss < 1.2 * 0.91 / 2.6);
}

TEST_CASE("support forces balance the loads on any mesh, at both orders") {
  for (const Mesh& mesh : {box({20, 4, 0.5}, {5, 1, 1}), quadratic_box({20, 4, 0.5}, {5, 1, 1})}) {
    Problem problem = cantilever_on(mesh);
    problem.materials[0].density = 0.01;
    problem.gravity = Vec3{0, 5, 0};
    const engine::Results results = solved(problem);
    CHECK(relative_gap(results.conditions[0].force, {0, -2, -1}) < 1e-4);
    CHECK(relative_gap(results.conditions[0].moment, Vec3{-2, 20, 0} - Vec3{-0.5, 0, 20}) < 1e-4);
  }
}

TEST_CASE("a plate 150 thicknesses long bends as a beam does, in few iterations") {
  Problem problem = cantilever_on(quadratic_box({60, 15, 0.4}, {12, 3, 1}), 0);
  problem.probes = {{60, 7.5, 0.2}};
  const engine::Results results = solved(problem);
  CHECK(relative_gap(at_probe(results, 0).displacement.z, 4 * std::pow(150, 3) / 15) < 0.01);
  CHECK(results.solve.iterations <= 40);
  const engine::Results linear = solved(cantilever_on(box({60, 30, 0.4}, {32, 16, 1}), 0));
  CHECK(linear.solve.iterations <= 40);
}

TEST_CASE("the check on the operator sees an FMM order that is too low for a thin part") {
  Problem problem = cantilever_on(box({40, 8, 1}, {40, 8, 1}));
  const engine::Results dense = solved(problem);
  CHECK(dense.solve.operator_error < 2e-3);
  problem.solver.fmm_order = 3;
  const engine::Results rough = solved(problem);
  const double error = relative_gap(rough.max_displacement.value, dense.max_displacement.value);
  CHECK(error > 0.03);
  CHECK(rough.solve.operator_error > error / 5);
  CHECK(mentions(rough.warnings, "check on rigid motions"));
}

TEST_CASE("iterations stay few on a strongly graded mesh") {
  Problem problem = problem_on(graded_disc(0.035, 0.7, 3), engine::Domain::half_space);
  problem.conditions = {clamp_on(
      triangles_where(problem.mesh, [](const Vec3& p) { return norm(p) < 1; }), {0, 0, -1})};
  problem.solver.operator_kind = engine::OperatorKind::fmm;
  CHECK(solved(problem).solve.iterations <= 16);
}

TEST_CASE("two threads give the bits of one at order 2") {
  Problem problem = cantilever_on(quadratic_box({8, 1, 1}, {16, 2, 2}));
  problem.solver.operator_kind = engine::OperatorKind::fmm;
  const engine::Results one = solved(problem, 1);
  const engine::Results two = solved(problem, 2);
  CHECK(one.displacement == two.displacement);
  CHECK(one.stress_error == two.stress_error);
}

TEST_CASE("the variants for linear triangles refuse order 2 by name") {
  Problem problem = cantilever_on(quadratic_box({2, 1, 1}, {1, 1, 1}));
  problem.solver.operator_kind = engine::OperatorKind::fmm_lines;
  CHECK(says(refusal_of(problem), {"fmm_lines", "order"}));
  problem.solver.method = engine::Method::collocation;
  CHECK(says(refusal_of(problem), {"collocation", "order"}));
}

}  // namespace
}  // namespace betti::support
