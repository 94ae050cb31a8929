#include <doctest/doctest.h>

#include "engine/analysis/last_mesh.hpp"
#include "engine/setup/build_model.hpp"
#include "engine/system/boundary_system.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/problems.hpp"

namespace betti::engine {
namespace {

Surface clamped_bar(int cells) {
  Problem problem = support::problem_on(support::box({4, 1, 1}, {4 * cells, cells, cells}));
  problem.conditions = {support::clamp_on(support::triangles_in_plane(problem.mesh, 0, 0))};
  return build_model(problem).surface;
}

// Two cases, each with an even traction on all but the clamp.
std::vector<BoundaryValues> loads_on(const Surface& surface) {
  std::vector<BoundaryValues> cases;
  for (const Vec3& traction : {Vec3{0, 0, 1}, Vec3{1, 1, 0}}) {
    BoundaryValues& values = cases.emplace_back();
    values.displacement.resize(surface.mesh.nodes.size());
    for (const std::uint8_t held : surface.held) {
      values.traction.push_back(held == 0 ? traction : Vec3{});
    }
  }
  return cases;
}

int solve_on(const Surface& surface, std::span<BoundaryValues> cases) {
  const SolveReport report = BoundarySystem(surface, {}).solve(cases, {}, {})[0];
  REQUIRE(report.converged);
  return report.iterations;
}

}  // namespace

TEST_CASE("the last mesh's solution changes no answer, and leaves little to do if it is right") {
  LastMesh last{{}, clamped_bar(3), {}};
  last.solved = loads_on(last.surface);
  solve_on(last.surface, last.solved);
  for (const int cells : {3, 4}) {
    const Surface next = clamped_bar(cells);
    std::vector<BoundaryValues> cold = loads_on(next);
    std::vector<BoundaryValues> warm = cold;
    last.guess(next, warm);
    const int from_zero = solve_on(next, cold);
    const int from_guess = solve_on(next, warm);
    CHECK(from_guess <= (cells == 3 ? 2 : from_zero));
    for (std::size_t k = 0; k < cold.size(); ++k) {
      CHECK(norm(warm[k].displacement.back() - cold[k].displacement.back()) <
            1e-4 * norm(cold[k].displacement.back()));
    }
  }
}

}  // namespace betti::engine
