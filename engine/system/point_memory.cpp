#include "engine/system/point_memory.hpp"

#include <fmt/format.h>

#include "engine/fields/placement.hpp"
#include "engine/ranks/free_memory.hpp"
#include "engine/results.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

double point_count(const Problem& problem) {
  auto count = static_cast<double>(problem.probes.size());
  for (const PointGrid& grid : problem.grids) {
    count += 1.0 * grid.counts[0] * grid.counts[1];
  }
  return count;
}

}  // namespace

double point_megabytes(const Problem& problem) {
  // A point, its placement, the inner point with its field, and its result before and after
  // sorting.
  constexpr double bytes_each =
      2 * sizeof(Vec3) + sizeof(Placement) + sizeof(FieldValue) + 2 * sizeof(PointResult);
  const auto cases = static_cast<double>(problem.loading_count());
  return cases * point_count(problem) * bytes_each / (1024 * 1024);
}

SystemPlan with_points(SystemPlan plan, const Problem& problem) {
  plan.memory_mb += point_megabytes(problem);
  plan.fits = plan.fits && plan.memory_mb <= usable_megabytes(problem.solver.memory_limit_mb);
  return plan;
}

void require_room_for_points(const SystemPlan& plan, const Problem& problem) {
  if (plan.fits && !with_points(plan, problem).fits) {
    const double limit = problem.solver.memory_limit_mb;
    throw geometry::InputError(fmt::format(
        "the {:.0f} points of the probes, lines and planes need about {:.0f} MB of memory, beside "
        "{:.0f} MB for the solve, but {} {:.0f} MB; ask for fewer points, or provide more memory",
        point_count(problem), point_megabytes(problem), plan.memory_mb,
        limit > 0 ? "solver.memory_limit_mb allows" : "this machine offers",
        usable_megabytes(limit)));
  }
}

}  // namespace betti::engine
