#include "engine/analysis/mesh_solver.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "engine/analysis/design_checks.hpp"
#include "engine/analysis/slips.hpp"
#include "engine/checks/wall_lines.hpp"
#include "engine/loads/given_values.hpp"
#include "engine/residual/slivers.hpp"
#include "engine/setup/build_model.hpp"
#include "engine/system/case_memory.hpp"
#include "engine/system/plan.hpp"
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
    warn_of_slips(problem, model, loading, warnings);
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

  [[nodiscard]] Solution solution_of(const Problem& problem, const Model& model,
                                     const Loading& loading, BoundaryValues solved) {
    BoundaryValues total{solved.displacement, solved.traction};
    add_scaled(1, on_surface.displacement, total.displacement);
    add_scaled(1, on_surface.traction, total.traction);
    return {problem,
            model,
            loading,
            background,
            std::move(given.values.traction),
            std::move(given.resultants),
            std::move(solved),
            std::move(total)};
  }

  // What the mesh's functions cannot carry of the remainder's given values.
  [[nodiscard]] std::vector<elements::ElementField> remainder_excess() {
    std::vector<elements::ElementField> excess = std::move(given.excess);
    tbb::parallel_for(std::size_t{0}, excess.size(), [&](std::size_t t) {
      elements::accumulate(excess[t], -1, background.excess_on(static_cast<int>(t)));
    });
    return excess;
  }

  std::vector<std::string> warnings;
  Background background;
  GivenValues given;
  BoundaryValues on_surface;
};

// What the correction needs beside the integrals that it can do without.
double correction_bytes(const Model& model, std::size_t cases) {
  const double each = model.surface.mesh.order() == 1 ? 6e3 : 12e3;
  return (each + 3e3 * static_cast<double>(cases)) * model.surface.mesh.triangle_count();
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

CorrectionSettings correction_settings(BoundarySystem& system, SolverOptions options,
                                       const SystemPlan& plan, const Model& model,
                                       std::size_t cases, const MeshFacts& facts,
                                       const Control& control) {
  CorrectionSettings settings{
      options, spare_bytes(plan) - correction_bytes(model, cases), facts.thickness, {}};
  for (int t = 0; t < std::ssize(settings.aspects); ++t) {
    settings.aspects[t] = size_of(model.surface.mesh, t) / facts.thickness[t];
  }
  // A correction is needed to a few digits only.
  options.tolerance = 1e-3;
  settings.solve = [&system, options, quiet = Control{{}, {}, control.cancelled}](
                       std::span<BoundaryValues> loads) { system.correct(loads, options, quiet); };
  return settings;
}

// The first case stands for all. The report is that of the first solve that failed, if any did.
Evaluation merged(std::vector<Evaluation> cases, bool named) {
  if (!named) {
    return std::move(cases.front());
  }
  Evaluation all{cases.front().results};
  cases.front().results.fatigue.reset();
  for (Evaluation& each : cases) {
    std::ranges::copy(each.quantities, std::back_inserter(all.quantities));
    all.lacks_shear = all.lacks_shear || each.lacks_shear;
    if (all.results.solve.converged && !each.results.solve.converged) {
      all.results.solve = each.results.solve;
    }
    all.sizes.insert(all.sizes.end(), each.sizes.begin(), each.sizes.end());
    all.results.cases.push_back(std::move(each.results));
  }
  all.results.warnings = warnings_of_cases(all.results.cases);
  return all;
}

}  // namespace

Evaluation MeshSolver::solve(const Problem& given, const Goal& goal, const Control& control) {
  control.check();
  const Model model = build_model(given, mesh_check_);
  const std::optional<Problem> with_lines = with_lines_across_walls(given, model);
  const Problem& problem = with_lines ? *with_lines : given;
  const std::vector<Cut> cuts = cuts_of(problem, model);
  std::vector<std::string> warnings = model.warnings;
  const std::vector<Loading> loadings = loadings_of(problem, model, warnings);
  SolverOptions options = problem.solver;
  options.accuracy = goal.accuracy;
  options = leaving_room_for_cases(options, problem, model.surface, *team_);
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
  std::vector<Solution> solutions;
  for (std::size_t k = 0; k < runs.size(); ++k) {
    solutions.push_back(runs[k].solution_of(problem, model, loadings[k], std::move(values[k])));
  }
  std::vector<std::optional<Answer>> answers(runs.size());
  tbb::parallel_for(std::size_t{0}, runs.size(), [&](std::size_t k) {
    answers[k].emplace(answer_of(solutions[k], facts, control));
  });

  std::vector<Correction> corrections;
  if (can_estimate(problem, model, reports)) {
    std::vector<CorrectionInput> inputs;
    for (std::size_t k = 0; k < runs.size(); ++k) {
      inputs.push_back({solutions[k], runs[k].remainder_excess(),
                        sliver_forces(solutions[k], facts.patches, answers[k]->stress)});
    }
    corrections = corrections_of(std::move(inputs),
                                 correction_settings(system_->assembly, options, reports[0].plan,
                                                     model, runs.size(), facts, control),
                                 control);
  }

  std::vector<Evaluation> cases(runs.size());
  std::vector<std::unique_ptr<const MeasuredCase>> measured(runs.size());
  const CheckSettings checks{facts, goal.accuracy, control};
  tbb::parallel_for(std::size_t{0}, runs.size(), [&](std::size_t k) {
    Evaluated found =
        evaluate(std::move(*answers[k]), corrections.empty() ? nullptr : &corrections[k],
                 0.5 * reports[k].operator_error + reports[k].residual, facts, goal, control);
    measured[k] = std::move(found.measured);
    add_design_checks(*measured[k], cuts, checks, goal, found.evaluation);
    Results& results = (cases[k] = std::move(found.evaluation)).results;
    std::vector<std::string>& own = runs[k].warnings;
    own.insert(own.end(), reports[k].warnings.begin(), reports[k].warnings.end());
    results.warnings.insert(results.warnings.begin(), own.begin(), own.end());
    results.solve = std::move(reports[k]);
    results.solve.plan.memory_mb += case_megabytes(problem);
  });
  add_fatigue_check(measured, checks, cases);
  if (!goal.accepts || std::ranges::all_of(cases, goal.accepts)) {
    tbb::parallel_for(std::size_t{0}, runs.size(), [&](std::size_t k) {
      add_grids(measured[k]->shown, facts, control, cases[k]);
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
             std::max(worst.intensity, each.estimate.intensity),
             std::max(worst.greatest_principal, each.estimate.greatest_principal),
             std::max(worst.least_principal, each.estimate.least_principal),
             std::max(worst.tresca, each.estimate.tresca)};
  }
  return worst;
}

std::vector<std::string> warnings_of_cases(std::span<const Results> cases) {
  std::vector<std::string> all;
  for (const Results& each : cases) {
    for (const std::string& warning : each.warnings) {
      const auto has_it = [&](const Results& other) {
        return std::ranges::count(other.warnings, warning) > 0;
      };
      const std::string text = std::ranges::all_of(cases, has_it)
                                   ? warning
                                   : fmt::format("Case \"{}\": {}", each.name, warning);
      if (std::ranges::count(all, text) == 0) {
        all.push_back(text);
      }
    }
  }
  return all;
}

void warn(Results& results, const std::string& warning) {
  results.warnings.push_back(warning);
  for (Results& each : results.cases) {
    each.warnings.push_back(warning);
  }
}

}  // namespace betti::engine
