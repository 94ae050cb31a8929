#include "engine/model/model.hpp"
#include "engine/setup/build_model.hpp"
#include "engine/solver.hpp"
#include "kernels/kelvin.hpp"
#include "tests/support/cells.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

namespace betti::engine {
namespace {

Problem cantilever(const Vec3& size, const support::Cell& cells, double poisson = 0.3) {
  Problem problem = support::problem_on(support::box(size, cells), Domain::interior, poisson);
  problem.conditions = {
      support::clamp_on(support::triangles_in_plane(problem.mesh, 0, 0)),
      support::force_on(support::triangles_in_plane(problem.mesh, 0, size.x), {0, 0, 1})};
  return problem;
}

Results solved_with(Problem problem, OperatorKind kind) {
  problem.solver.operator_kind = kind;
  Results results = Solver().solve(problem);
  REQUIRE(results.solve.converged);
  return results;
}

double gap_to_dense(const Problem& problem, OperatorKind kind) {
  const Results fast = solved_with(problem, kind);
  CHECK(fast.solve.plan.used.fmm_levels >= 2);
  return support::relative_gap(fast.max_displacement.value,
                               solved_with(problem, OperatorKind::dense).max_displacement.value);
}

}  // namespace

TEST_CASE("bending does not magnify the FMM's error") {
  for (const OperatorKind kind :
       {OperatorKind::fmm, OperatorKind::fmm_lines, OperatorKind::fmm_regularized}) {
    CAPTURE(kind);
    CHECK(gap_to_dense(cantilever({30, 1, 1}, {60, 2, 2}), kind) < 2e-3);
  }
  CHECK(gap_to_dense(cantilever({100, 1, 1}, {100, 1, 1}), OperatorKind::fmm) < 2e-3);
  CHECK(gap_to_dense(cantilever({40, 12, 1}, {30, 9, 1}), OperatorKind::fmm) < 2e-3);
}

TEST_CASE("nor does a nearly incompressible solid") {
  CHECK(gap_to_dense(cantilever({5, 1, 1}, {25, 5, 5}, 0.499), OperatorKind::fmm) < 1e-3);
}

TEST_CASE("iterations stay few as the mesh is refined") {
  for (const int cells : {2, 4, 7}) {
    const Problem problem = cantilever({10, 1, 1}, {10 * cells, cells, cells});
    CHECK(solved_with(problem, OperatorKind::fmm).solve.iterations <= 24);
  }
}

TEST_CASE("iterations stay few however slender a beam is") {
  for (const auto& [length, cells] : {std::pair(30, 5), std::pair(80, 3)}) {
    const Problem problem = cantilever({1.0 * length, 1, 1}, {length * cells, cells, cells});
    CHECK(solved_with(problem, OperatorKind::fmm).solve.iterations <= 24);
  }
}

TEST_CASE("iterations stay few on a sheet, with either operator") {
  const Problem problem = cantilever({150, 75, 1}, {40, 20, 1});
  const Results dense = solved_with(problem, OperatorKind::dense);
  const Results fast = solved_with(problem, OperatorKind::fmm);
  CHECK(dense.solve.iterations <= 40);
  CHECK(fast.solve.iterations <= 40);
  CHECK(support::relative_gap(fast.max_displacement.value, dense.max_displacement.value) < 2e-3);
}

TEST_CASE("the FMM holds a strip of quadratic elements in bending") {
  Problem problem = cantilever({40, 8, 1}, {30, 6, 1});
  problem.mesh = geometry::with_straight_middles(problem.mesh);
  CHECK(gap_to_dense(problem, OperatorKind::fmm) < 1e-3);
}

TEST_CASE("iterations stay few where rollers mix both kinds of unknown") {
  Problem problem = support::problem_on(support::box({2, 1, 1}, {40, 20, 20}));
  for (int axis = 0; axis < 3; ++axis) {
    problem.conditions.push_back(
        support::roller_on(support::triangles_in_plane(problem.mesh, axis, 0), axis));
  }
  problem.conditions.push_back(
      support::force_on(support::triangles_in_plane(problem.mesh, 0, 2), {1, 0, 0}));
  problem.solver.fmm_order = 5;
  CHECK(solved_with(problem, OperatorKind::fmm).solve.iterations <= 18);
}

TEST_CASE("an order that is too low is warned of") {
  Problem problem = cantilever({5, 1, 1}, {20, 4, 4});
  CHECK(!support::mentions(solved_with(problem, OperatorKind::fmm).warnings, "order"));
  problem.solver.fmm_order = 3;
  CHECK(support::mentions(solved_with(problem, OperatorKind::fmm).warnings, "order 3 is too low"));
}

TEST_CASE("a near field that does not fit is recomputed, and a job that cannot fit is refused") {
  Problem problem = cantilever({5, 1, 1}, {15, 3, 3});
  problem.solver.operator_kind = OperatorKind::fmm;
  const Results stored = Solver().solve(problem);
  CHECK(stored.solve.plan.used.near_field == NearField::stored);
  problem.solver.memory_limit_mb = stored.solve.plan.memory_mb - 0.1;
  const Results recomputed = Solver().solve(problem);
  CHECK(recomputed.solve.plan.used.near_field == NearField::recomputed);
  CHECK(support::relative_gap(recomputed.max_displacement.value, stored.max_displacement.value) <
        1e-8);
  problem.solver.memory_limit_mb = 1;
  CHECK_THROWS_WITH_AS(Solver().solve(problem), doctest::Contains("MB of memory"),
                       geometry::InputError);
}

}  // namespace betti::engine
