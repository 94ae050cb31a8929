// Features that are many thousand times smaller than their part.
#include "tests/engine/features/shapes.hpp"

namespace betti::support {
namespace {

// Each face of the mesh gets the traction of an even stress.
void load_evenly(Problem& problem, const Symmetric& stress) {
  Condition& all = problem.conditions.emplace_back(free_on(all_triangles(problem.mesh)));
  for (int axis = 0; axis < 3; ++axis) {
    all.traction[axis] = [mesh = problem.mesh, stress, axis](const engine::Site& site) {
      return kernels::times(stress, geometry::normal(mesh.corners(site.triangle)))[axis];
    };
  }
}

// A pyramid that stands on its tip. Its top is graded towards its centre, by two from ring to ring.
Mesh graded_pyramid(int rings) {
  constexpr int sides = 7;
  std::vector<Circle> circles;
  for (int ring = rings; ring >= 0; --ring) {
    circles.push_back({std::pow(0.5, ring), sides});
  }
  Mesh mesh = disc(circles);
  const int tip = mesh.node_count();
  mesh.nodes.push_back({0.3, 0.2, -1.5});
  for (int k = 0; k < sides; ++k) {
    mesh.triangles.push_back({tip - sides + (k + 1) % sides, tip - sides + k, tip});
  }
  return geometry::with_straight_middles(mesh);
}

TEST_CASE("elements 50,000 times smaller than the part have its even stress") {
  Problem problem = problem_on(graded_pyramid(15));
  const Symmetric stress{1, -0.5, 0, 0.3, 0, 0};
  load_evenly(problem, stress);
  SUBCASE("dense") { problem.solver.operator_kind = engine::OperatorKind::dense; }
  SUBCASE("by the FMM") { problem.solver.operator_kind = engine::OperatorKind::fmm; }
  const engine::Results results = solved(problem);
  double worst = 0;
  for (const Symmetric& found : results.stress) {
    worst = std::max(worst, relative_gap(found, stress));
  }
  CHECK(worst < 3e-3);
}

TEST_CASE("a tiny cavity under large elements has the stress that it has in an infinite solid") {
  const Symmetric stress{1, 0, 0, 0, 0, 0};
  Problem alone = problem_on(flipped(curved_sphere(1, 2)), engine::Domain::exterior);
  alone.remote_stress = stress;
  Problem problem = problem_on(quadratic_box({2, 1, 1}, {2, 1, 1}));
  load_evenly(problem, stress);
  const double radius = 1e-5;
  add_piece(problem, moved(flipped(curved_sphere(radius, 2)), {0.99, 0.3, 1 - 30 * radius}));
  CHECK(relative_gap(solved(problem).max_von_mises.value, solved(alone).max_von_mises.value) <
        1e-3);
}

}  // namespace
}  // namespace betti::support
