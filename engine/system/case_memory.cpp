#include "engine/system/case_memory.hpp"

#include <fmt/format.h>

#include "engine/fields/placement.hpp"
#include "engine/ranks/free_memory.hpp"
#include "engine/results.hpp"
#include "engine/system/plan.hpp"
#include "geometry/input_error.hpp"
#include "krylov/krylov.hpp"

namespace betti::engine {
namespace {

double point_count(const Problem& problem) {
  auto count = static_cast<double>(problem.probes.size());
  for (const PointGrid& grid : problem.grids) {
    count += 1.0 * grid.counts[0] * grid.counts[1];
  }
  return count;
}

double further_cases(const Problem& problem) {
  return static_cast<double>(problem.loading_count() - 1);
}

double point_bytes(const Problem& problem) {
  // A point, its placement, the inner point with its field, and its result before and after
  // sorting.
  constexpr double bytes_each =
      2 * sizeof(Vec3) + sizeof(Placement) + sizeof(FieldValue) + 2 * sizeof(PointResult);
  return (1 + further_cases(problem)) * point_count(problem) * bytes_each;
}

// Their values and results, as measured, and their steps and images in the common Krylov space.
double further_case_bytes(const Problem& problem) {
  constexpr double bytes_per_triangle = 1000;
  constexpr double usual_iterations = 15;
  const geometry::Mesh& mesh = problem.mesh;
  const double steps =
      std::min<double>(usual_iterations * further_cases(problem), krylov::gmres_restart);
  return further_cases(problem) * bytes_per_triangle * mesh.order() * mesh.triangle_count() +
         2 * steps * sizeof(Vec3) * mesh.node_count();
}

}  // namespace

double case_megabytes(const Problem& problem) {
  return (point_bytes(problem) + further_case_bytes(problem)) / (1024 * 1024);
}

SystemPlan with_cases(SystemPlan plan, const Problem& problem) {
  plan.memory_mb += case_megabytes(problem);
  plan.fits = plan.fits && plan.memory_mb <= usable_megabytes(problem.solver.memory_limit_mb);
  return plan;
}

SolverOptions leaving_room_for_cases(const SolverOptions& options, const Problem& problem,
                                     const Surface& surface, const Team& team) {
  const double needed = case_megabytes(problem);
  if (needed < 1) {  // That is not worth a second plan.
    return options;
  }
  const double limit = options.memory_limit_mb;
  SolverOptions rest = options;
  rest.memory_limit_mb = limit > 0 ? std::max(limit - needed, 1.0) : 0;
  const SystemPlan plan = plan_system(surface, rest, team);
  if (with_cases(plan, problem).fits) {
    return rest;
  }
  if (needed < usable_megabytes(limit) && !plan_system(surface, options, team).fits) {
    return options;  // The system's own refusal says more.
  }
  const bool by_points = point_bytes(problem) > further_case_bytes(problem);
  throw geometry::InputError(fmt::format(
      "the {} need about {:.0f} MB of memory, beside {:.0f} MB for the solve, but {} {:.0f} MB; "
      "ask for fewer {}, or provide more memory",
      by_points ? fmt::format("{:.0f} points of the probes, lines and planes", point_count(problem))
                : fmt::format("{} load cases", problem.loading_count()),
      needed, plan.memory_mb, limit > 0 ? "solver.memory_limit_mb allows" : "this machine offers",
      usable_megabytes(limit), by_points ? "points" : "cases in one job"));
}

}  // namespace betti::engine
