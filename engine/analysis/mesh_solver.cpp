#include "engine/analysis/mesh_solver.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "engine/loads/given_values.hpp"
#include "engine/setup/build_model.hpp"
#include "engine/system/point_memory.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

bool is_unloaded(const BoundaryValues& values) {
  const auto zero = [](const Vec3& v) { return v == Vec3{}; };
  return std::ranges::all_of(values.displacement, zero) &&
         std::ranges::all_of(values.traction, zero);
}

void add_scaled(double factor, const std::vector<Vec3>& from, std::vector<Vec3>& to) {
  for (std::size_t k = 0; k < from.size(); ++k) {
    to[k] += factor * from[k];
  }
}

// One load case on its way through the solve.
struct CaseRun {
  CaseRun(const Problem& problem, const Model& model, const Loading& loading)
      : background(problem, model, loading),
        given(given_values(problem, model, loading, warnings)) {
    if (is_unloaded(given.values) && !loading.has_field_loads()) {
      warnings.emplace_back("Nothing loads or moves the solid, so all results are zero.");
    }
    background.follow_supports(given.values);
    on_surface = background.on_surface();
  }

  [[nodiscard]] BoundaryValues given_remainder() const {
    BoundaryValues values{given.values.displacement, given.values.traction,
                          on_surface.displacement};
    add_scaled(-1, on_surface.traction, values.traction);
    // Where the background takes all of a load, what rounding leaves would not balance.
    for (std::size_t k = 0; k < on_surface.traction.size(); ++k) {
      if (norm(values.traction[k]) < 1e-12 * norm(on_surface.traction[k])) {
        values.traction[k] = {};
      }
    }
    return values;
  }

  std::vector<std::string> warnings;
  Background background;
  GivenValues given;
  BoundaryValues on_surface;
};

// The first case stands for all, and the others' warnings are named after them.
Evaluation merged(std::vector<Evaluation> cases, bool named) {
  if (!named) {
    return std::move(cases.front());
  }
  Evaluation all{cases.front().results, 0, {}};
  all.results.warnings.clear();
  for (const Evaluation& each : cases) {
    for (const std::string& warning : each.results.warnings) {
      const auto has_it = [&](const Evaluation& other) {
        return std::ranges::count(other.results.warnings, warning) > 0;
      };
      const std::string text = std::ranges::all_of(cases, has_it)
                                   ? warning
                                   : fmt::format("Case \"{}\": {}", each.results.name, warning);
      if (std::ranges::count(all.results.warnings, text) == 0) {
        all.results.warnings.push_back(text);
      }
    }
  }
  for (Evaluation& each : cases) {
    all.probes_error = std::max(all.probes_error, each.probes_error);
    all.lacks_shear = all.lacks_shear || each.lacks_shear;
    all.peak_error = std::max(all.peak_error, each.peak_error);
    all.results.solve.converged = all.results.solve.converged && each.results.solve.converged;
    all.sizes.insert(all.sizes.end(), each.sizes.begin(), each.sizes.end());
    all.results.cases.push_back(std::move(each.results));
  }
  return all;
}

}  // namespace

Evaluation MeshSolver::solve(const Problem& problem, const Goal& goal, const Control& control) {
  control.check();
  const Model model = build_model(problem, mesh_check_);
  std::vector<std::string> warnings = model.warnings;
  const std::vector<Loading> loadings = loadings_of(problem, model, warnings);
  std::vector<CaseRun> runs;
  std::vector<BoundaryValues> values;
  for (const Loading& loading : loadings) {
    values.push_back(runs.emplace_back(problem, model, loading).given_remainder());
    values.back().name = loading.name;
    runs.back().warnings.insert(runs.back().warnings.begin(), warnings.begin(), warnings.end());
    control.check();
  }
  std::vector<SolveReport> reports;
  try {
    SolverOptions options = problem.solver;
    options.accuracy = goal.accuracy;
    if (point_megabytes(problem) > 1) {  // Less is not worth a second plan.
      require_room_for_points(plan_system(model.surface, options, *team_), problem);
    }
    reports =
        renewed(system_, model.surface, options, *team_).solve(values, options, control, goal.kept);
  } catch (const geometry::InputError& error) {
    // A support that a later condition has replaced is a common cause.
    std::string message = error.what();
    for (const std::string& warning : runs.front().warnings) {
      message += '\n' + warning;
    }
    throw geometry::InputError(message, error.place());
  }

  const Stopwatch stopwatch;
  control.report("results", 0);
  const MeshFacts facts(model, loadings);
  std::vector<Evaluation> cases(runs.size());
  std::vector<std::optional<Solution>> solutions(runs.size());
  tbb::parallel_for(std::size_t{0}, runs.size(), [&](std::size_t k) {
    CaseRun& run = runs[k];
    Solution& solution =
        solutions[k].emplace(Solution{problem,
                                      model,
                                      loadings[k],
                                      run.background,
                                      std::move(run.given.values.traction),
                                      std::move(run.given.resultants),
                                      {},
                                      {values[k].displacement, values[k].traction}});
    solution.operator_error = reports[k].operator_error;
    solution.remainder = std::move(values[k]);
    add_scaled(1, run.on_surface.displacement, solution.total.displacement);
    add_scaled(1, run.on_surface.traction, solution.total.traction);
    Results& results = (cases[k] = evaluate(solution, facts, goal, control)).results;
    run.warnings.insert(run.warnings.end(), reports[k].warnings.begin(), reports[k].warnings.end());
    results.warnings.insert(results.warnings.begin(), run.warnings.begin(), run.warnings.end());
    results.solve = std::move(reports[k]);
    results.solve.plan.memory_mb += point_megabytes(problem);
  });
  if (!goal.accepts || std::ranges::all_of(cases, goal.accepts)) {
    tbb::parallel_for(std::size_t{0}, runs.size(), [&](std::size_t k) {
      add_grids(*solutions[k], facts, control, cases[k].results);
    });
  }
  Evaluation all = merged(std::move(cases), !problem.cases.empty());
  all.results.results_seconds = stopwatch.seconds();
  control.report("results", 1);
  return all;
}

Estimate worst_estimate(const Results& results) {
  Estimate worst = results.estimate;
  for (const Results& each : results.cases) {
    worst = {std::max(worst.displacement, each.estimate.displacement),
             std::max(worst.strain_energy, each.estimate.strain_energy),
             std::max(worst.von_mises, each.estimate.von_mises),
             std::max(worst.intensity, each.estimate.intensity)};
  }
  return worst;
}

void warn(Results& results, const std::string& warning) {
  results.warnings.push_back(warning);
  for (Results& each : results.cases) {
    each.warnings.push_back(warning);
  }
}

}  // namespace betti::engine
