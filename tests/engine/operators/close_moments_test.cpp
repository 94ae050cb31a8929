#include "engine/operators/close_moments.hpp"

#include <doctest/doctest.h>

#include <numeric>

#include "engine/setup/build_model.hpp"
#include "tests/support/problems.hpp"

namespace betti::support {
namespace {

constexpr double tolerance = 1e-5;

void take_all_pairs(const engine::Discretisation& grid, engine::CloseMoments& moments) {
  std::vector<int> all(grid.mesh().triangles.size());
  std::iota(all.begin(), all.end(), 0);
  moments.take(grid, {all.size(), all}, tolerance, 1e9, {});
}

double gap_between(std::span<const float> values, std::span<const float> exact) {
  double gap = 0;
  double size = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    gap = std::max<double>(gap, std::abs(values[k] - exact[k]));
    size = std::max<double>(size, std::abs(exact[k]));
  }
  return gap / size;
}

TEST_CASE("the moments of triangles that stay serve the next mesh, though its scale differs") {
  const Mesh ball = curved_sphere(1, 1);
  const engine::Discretisation first(engine::build_model(problem_on(ball)).surface);
  const engine::Discretisation next(
      engine::build_model(problem_on(joined(ball, moved(ball, {3, 0, 0})))).surface);
  engine::CloseMoments kept;
  engine::CloseMoments fresh;
  engine::CloseMoments::Room room;
  take_all_pairs(first, kept);
  const float* place = kept.of(0, 1, room);
  take_all_pairs(next, kept);
  take_all_pairs(next, fresh);
  CHECK(kept.of(0, 1, room) == place);
  for (int t = 0; t < next.mesh().triangle_count(); ++t) {
    CHECK(gap_between({kept.of(1, t, room), room.values.size()},
                      {fresh.of(1, t, room), room.values.size()}) < 1e-3);
  }
}

TEST_CASE("the matrix's moments follow from the cubic ones, either way round") {
  const engine::Discretisation grid(engine::build_model(problem_on(curved_sphere(1, 2))).surface);
  engine::CloseMoments moments;
  take_all_pairs(grid, moments);
  const kernels::CurvedIntegrator integrator(tolerance);
  for (int t = 0; t < grid.mesh().triangle_count(); ++t) {
    const auto lowered = moments.of_quadratics(7, t, tolerance);
    REQUIRE(lowered);
    CHECK(gap_between(lowered->values,
                      integrator.integrate({grid.mesh().shape(7)}, {grid.mesh().shape(t)}).values) <
          1e-3);
  }
  CHECK(!moments.of_quadratics(7, 8, tolerance / 2));
}

}  // namespace
}  // namespace betti::support
