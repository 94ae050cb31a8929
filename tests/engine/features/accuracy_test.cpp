#include "tests/engine/features/shapes.hpp"

namespace betti::support {
namespace {

TEST_CASE("the estimate sees a locked wall, and says to set accuracy") {
  Problem problem = cantilever_on(box({30, 6, 0.5}, {30, 6, 1}), 0);
  problem.probes = {{15, 3, 0.5}};
  const engine::Results results = solved(problem);
  const double error = relative_gap(4 * std::pow(60, 3) / 6, results.max_displacement.value);
  CHECK(error > 0.1);
  CHECK(error < results.estimate.displacement);
  CHECK(relative_gap(-60, at_probe(results, 0).stress[0]) <
        results.probes[0].von_mises_error.value_or(0));
  CHECK(mentions(results.warnings, "accuracy"));
}

TEST_CASE("an exact answer and a rigid motion have next to no error") {
  Problem problem = problem_on(quadratic_box({2, 1, 1}, {2, 1, 1}));
  SUBCASE("even pressure") { problem.conditions = {pressure_on(all_triangles(problem.mesh), 1)}; }
  SUBCASE("a shift") {
    problem.conditions = {clamp_on(triangles_in_plane(problem.mesh, 0, 0), {1, 2, 3})};
  }
  const engine::Results results = solved(problem);
  CHECK(results.estimate.displacement < 1e-3);
  CHECK(results.estimate.von_mises < 0.01);
  CHECK(results.warnings.empty());
}

TEST_CASE("the peak at a clamp is singular, and the regular one does not follow the mesh") {
  std::vector<double> regular;
  for (const int cells : {2, 4}) {
    const Mesh mesh =
        mapped(quadratic_box({1, 1, 1}, {2 * cells, cells, cells}), [](const Vec3& p) {
          return Vec3{p.x + 2 * p.x * p.x * p.x, p.y, p.z};
        });
    const engine::Results results = solved(cantilever_on(mesh), 2);
    CHECK(results.hot_spots.at(0).singular);
    CHECK(results.max_von_mises_regular.point.x > 0.1);
    regular.push_back(results.max_von_mises_regular.value);
  }
  CHECK(relative_gap(regular[0], regular[1]) < 0.05);
  CHECK(relative_gap(regular[1], 6 * 2.72) < 0.08);
}

// Each request gets the next finer sphere.
Problem cavity_for(double accuracy, const std::shared_ptr<int>& cells) {
  Problem problem = problem_on(curved_sphere(1, *cells), engine::Domain::exterior);
  problem.remote_stress = {0, 0, 1, 0, 0, 0};
  problem.accuracy = accuracy;
  problem.grids.resize(1);
  problem.grids[0].origin = {1.5, 0, 0};
  problem.grids[0].spans[0] = {1, 0, 0};
  problem.grids[0].counts = {2, 1};
  problem.remesh = [=](const engine::MeshRequest& request, const engine::Control&) {
    CHECK(!request.sizes.empty());
    if ((*cells += 2) > 6) {
      throw geometry::InputError("there is no finer mesh");
    }
    return cavity_for(accuracy, cells);
  };
  return problem;
}

TEST_CASE("passes go on until the estimates meet the accuracy, or keep the best answer") {
  const engine::Results met = solved(cavity_for(0.02, std::make_shared<int>(2)), 2);
  CHECK(met.passes.size() > 1);
  CHECK(met.estimate.von_mises <= 0.02);
  CHECK(met.warnings.empty());
  CHECK(!met.hot_spots.at(0).singular);
  // On the equator, the hoop stress is 1.5 / 11 and the axial one 22.5 / 11.
  const double peak = std::sqrt(22.5 * 22.5 + 1.5 * 1.5 - 22.5 * 1.5) / 11;
  CHECK(relative_gap(met.max_von_mises_regular.value, peak) < met.estimate.von_mises);
  const engine::Results stopped = solved(cavity_for(1e-4, std::make_shared<int>(4)), 2);
  CHECK(mentions(stopped.warnings, "was not reached"));
  CHECK(stopped.solve.plan.unknowns == stopped.passes.back().unknowns);
  for (const engine::Results* results : {&met, &stopped}) {
    CHECK(relative_gap(results->grids.at(0).points.at(0).field->stress[2],
                       1 + 2.5 / 11 / std::pow(1.5, 3) + 9.0 / 11 / std::pow(1.5, 5)) < 2e-3);
  }
}

// A cavity whose second mesh is whatever `next` returns.
Problem cavity_then(const std::function<Problem()>& next) {
  Problem problem = cavity_for(1e-3, std::make_shared<int>(2));
  problem.remesh = [=](const engine::MeshRequest&, const engine::Control&) { return next(); };
  return problem;
}

TEST_CASE("passes that gain nothing or fail end with the best answer, and say why") {
  const auto check = [](const std::function<Problem()>& next, const std::string& reason) {
    const engine::Results results = solved(cavity_then(next));
    CHECK(mentions(results.warnings, reason));
    CHECK(results.passes.size() <= 4);
    // The best mesh is solved again for its line, from another start, so the last digits differ.
    CHECK(relative_gap(results.estimate.von_mises, results.passes[0].estimate.von_mises) < 1e-3);
    CHECK(results.grids.at(0).points.size() == 2);
  };
  check([] { return cavity_for(1e-3, std::make_shared<int>(2)); }, "gained nothing");
  check([]() -> Problem { throw std::bad_alloc(); }, "memory ran out");
  check([]() -> Problem { throw std::runtime_error("the mesher died"); }, "the mesher died");
}

TEST_CASE("an interrupted run hands over its best pass") {
  std::vector<std::string> warnings;
  engine::Control control;
  control.checkpoint = [&](const engine::Results& results) { warnings = results.warnings; };
  const Problem problem = cavity_then([]() -> Problem { throw engine::Cancelled(); });
  CHECK_THROWS_AS(std::ignore = engine::Solver(1).solve(problem, control), engine::Cancelled);
  CHECK(mentions(warnings, "interrupted"));
}

TEST_CASE("a solve without an estimate states no error") {
  Problem problem = cantilever_on(box({2, 1, 1}, {4, 2, 2}));
  SUBCASE("by choice") { problem.solver.estimates = false; }
  SUBCASE("by collocation") { problem.solver.method = engine::Method::collocation; }
  const engine::Results results = solved(problem);
  CHECK(std::isnan(results.estimate.displacement));
  CHECK(std::isnan(results.estimate.von_mises));
  CHECK(std::isnan(results.conditions[0].error));
}

// A thin ring under an even pressure, which must not ask for another mesh.
engine::Results squeezed_ring(const std::function<Condition(const Mesh&)>& load) {
  Problem problem = problem_on(ring(9.7, 10, 6, {1, 8, 1}));
  problem.conditions = {load(problem.mesh)};
  problem.accuracy = 0.02;
  problem.remesh = [](const engine::MeshRequest&, const engine::Control&) -> Problem {
    throw geometry::InputError("no finer mesh should be needed");
  };
  return solved(problem);
}

TEST_CASE("an even pressure on a thin curved wall is exact") {
  const engine::Results results =
      squeezed_ring([](const Mesh& mesh) { return pressure_on(all_triangles(mesh), 3.7); });
  CHECK(relative_gap(*results.strain_energy, 1.5 * 0.4 * 3.7 * 3.7 * *results.volume) < 1e-9);
  CHECK(results.max_von_mises.value < 1e-9);
  CHECK(results.warnings.empty());
}

TEST_CASE("an even strain ends the passes, though its von Mises stress has no relative error") {
  const engine::Results results = squeezed_ring([](const Mesh& mesh) {
    Condition held = free_on(all_triangles(mesh));
    held.displacement = components([](const Vec3& p) { return -0.4 * p; });
    return held;
  });
  CHECK(results.max_von_mises.value < 0.2);
  CHECK(mentions(results.warnings, "zero within its error"));
  CHECK(!mentions(results.warnings, "was not reached"));
}

}  // namespace
}  // namespace betti::support
