#include "engine/analysis/case_run.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "engine/system/plan.hpp"

namespace betti::engine {
namespace {

void add_scaled(double factor, const std::vector<Vec3>& from, std::vector<Vec3>& to) {
  for (std::size_t k = 0; k < from.size(); ++k) {
    to[k] += factor * from[k];
  }
}

// What the correction needs beside the integrals that it can do without.
double correction_bytes(const Model& model, std::size_t cases) {
  const double each = model.surface.mesh.order() == 1 ? 6e3 : 12e3;
  return (each + 3e3 * static_cast<double>(cases)) * model.surface.mesh.triangle_count();
}

}  // namespace

CaseRun::CaseRun(const Problem& problem, const Model& model, const Loading& loading)
    : problem_(problem),
      model_(model),
      loading_(loading),
      background_(problem, model, loading),
      given_(given_values(problem, model, loading, warnings)) {
  background_.follow_supports(given_.values);
  on_surface_ = background_.on_surface();
}

bool CaseRun::is_unloaded() const {
  const auto zero = [](const Vec3& v) { return v == Vec3{}; };
  return std::ranges::all_of(given_.values.displacement, zero) &&
         std::ranges::all_of(given_.values.traction, zero) && !loading_.has_field_loads();
}

BoundaryValues CaseRun::given_remainder() const {
  BoundaryValues values{given_.values.displacement, given_.values.traction,
                        on_surface_.displacement};
  values.name = loading_.name;
  add_scaled(-1, on_surface_.traction, values.traction);
  // Where the background takes all of a load, what rounding leaves would not balance.
  for (std::size_t k = 0; k < on_surface_.traction.size(); ++k) {
    if (norm(values.traction[k]) < 1e-12 * norm(on_surface_.traction[k])) {
      values.traction[k] = {};
    }
  }
  return values;
}

Solution CaseRun::solution_of(BoundaryValues solved) {
  BoundaryValues total{solved.displacement, solved.traction};
  add_scaled(1, on_surface_.displacement, total.displacement);
  add_scaled(1, on_surface_.traction, total.traction);
  return {problem_,
          model_,
          loading_,
          background_,
          std::move(given_.values.traction),
          std::move(given_.resultants),
          std::move(solved),
          std::move(total)};
}

CorrectionInput CaseRun::correction_input(const Solution& solution) {
  CorrectionInput input{solution, std::move(given_.excess), {}};
  const std::size_t count = input.given_excess.size();
  input.sliver_forces.resize(count);
  input.background_excess.resize(model_.surface.joints.empty() ? 0 : count);
  tbb::parallel_for(std::size_t{0}, count, [&](std::size_t t) {
    const elements::ElementField excess = background_.excess_on(static_cast<int>(t));
    elements::accumulate(input.given_excess[t], -1, excess);
    if (!input.background_excess.empty()) {
      input.background_excess[t] = excess;
    }
  });
  return input;
}

bool can_estimate(const Problem& problem, const Model& model, std::span<SolveReport> reports) {
  if (!problem.solver.estimates || !has_residual(problem) ||
      !std::ranges::all_of(reports, &SolveReport::converged)) {
    return false;
  }
  const double bytes = correction_bytes(model, reports.size());
  if (has_room(reports[0].plan, bytes)) {
    return true;
  }
  for (SolveReport& report : reports) {
    report.warnings.push_back(fmt::format(
        "The errors are not estimated, as that needs {:.0f} MB beside the solve's memory.",
        std::ceil(bytes / 1e6)));
  }
  return false;
}

bool has_ample_room(const SystemPlan& plan) {
  constexpr double room_over_plan = 8;
  return plan.used.memory_limit_mb == 0 && has_room(plan, room_over_plan * 1e6 * plan.memory_mb);
}

const CloseMoments* moments_ahead(const Surface& surface, const SystemPlan& plan, const Team& team,
                                  SharedMoments& moments, const Control& control) {
  if (surface.mesh.order() == 1 || team.ranks().size() > 1 || !has_ample_room(plan)) {
    return nullptr;
  }
  if (!moments.is_current) {
    const Discretisation grid(surface);
    const CubicOperator layers(grid, {}, plan.used.accuracy, spare_bytes(plan) / 2, moments,
                               control);
  }
  return &moments.moments;
}

CorrectionSettings correction_settings(BoundarySystem& system, SolverOptions options,
                                       const SystemPlan& plan, const Model& model,
                                       std::size_t cases, const MeshFacts& facts,
                                       SharedMoments& moments, const Control& control) {
  CorrectionSettings settings{
      options, spare_bytes(plan) - correction_bytes(model, cases), facts.thickness, {}, moments};
  for (int t = 0; t < std::ssize(settings.aspects); ++t) {
    settings.aspects[t] = size_of(model.surface.mesh, t) / facts.thickness[t];
  }
  // A correction is needed to a few digits only.
  options.tolerance = 1e-3;
  settings.solve = [&system, options, quiet = Control{{}, {}, control.cancelled}](
                       std::span<BoundaryValues> loads) { system.correct(loads, options, quiet); };
  return settings;
}

}  // namespace betti::engine
