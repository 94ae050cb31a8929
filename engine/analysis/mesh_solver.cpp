#include "engine/analysis/mesh_solver.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace betti::engine {
namespace {

// The first case stands for all. The report is that of the first solve that failed, if any did.
Evaluation merged(std::vector<Evaluation> cases, const Problem& problem) {
  if (problem.cases.empty()) {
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
  all.results.warnings = warnings_of_cases(all.results.cases, problem.is_staged ? "Stage" : "Case");
  return all;
}

}  // namespace

// A stage that digs or fills has a model of its own. Later fills need the states of the earlier
// ones.
Evaluation MeshSolver::solve(const Problem& problem, const Goal& goal, const Control& control) {
  std::deque<MeshRun> runs;
  std::vector<StageState> states;
  std::vector<Evaluation> cases;
  double results_seconds = 0;
  for (const Problem& each : problem.stages.empty() ? std::span(&problem, 1) : problem.stages) {
    control.check();
    MeshRun& run = runs.emplace_back(each, goal, *team_, kept_, states, control);
    run.solve();
    const Stopwatch stopwatch;
    control.report("results", 0);
    std::ranges::move(run.evaluate(), std::back_inserter(cases));
    states.push_back(run.state());
    results_seconds += stopwatch.seconds();
  }
  const Stopwatch stopwatch;
  if (!goal.accepts || std::ranges::all_of(cases, goal.accepts)) {
    for (std::size_t k = 0, each = cases.size() / runs.size(); k < runs.size(); ++k) {
      runs[k].add_grids(std::span(cases).subspan(k * each, each));
    }
  }
  Evaluation all = merged(std::move(cases), problem);
  all.results.results_seconds = results_seconds + stopwatch.seconds();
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

std::vector<std::string> warnings_of_cases(std::span<const Results> cases, std::string_view kind) {
  std::vector<std::string> all;
  for (const Results& each : cases) {
    for (const std::string& warning : each.warnings) {
      const auto has_it = [&](const Results& other) {
        return std::ranges::count(other.warnings, warning) > 0;
      };
      const std::string text = std::ranges::all_of(cases, has_it)
                                   ? warning
                                   : fmt::format("{} \"{}\": {}", kind, each.name, warning);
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
