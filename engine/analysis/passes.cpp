#include "engine/analysis/passes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dense/arena.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

constexpr double poor_estimate = 0.05;

struct Worst {
  double error;
  const char* name;
};

Worst worst_of(const Evaluation& evaluation, bool only_cracks) {
  const Estimate estimate = worst_estimate(evaluation.results);
  const Worst of_cracks{estimate.intensity.value_or(0), "K"};
  const std::array all{Worst{evaluation.peak_error, "the peak stress"},
                       Worst{estimate.displacement, "the displacement"},
                       Worst{evaluation.probes_error, "the stress at a probe"}, of_cracks};
  return only_cracks ? of_cracks : *std::ranges::max_element(all, {}, &Worst::error);
}

void warn_of_lack_of_shear(Evaluation& evaluation, double accuracy) {
  if (evaluation.lacks_shear && worst_estimate(evaluation.results).von_mises > accuracy) {
    warn(evaluation.results,
         "The stress is nearly an even pressure, and von Mises stress is zero within its error. "
         "Its peak means nothing.");
  }
}

}  // namespace

Evaluation solve_to_accuracy(const Problem& first, const Goal& goal,
                             const std::vector<CrackOutline>& cracks, int most_passes,
                             MeshSolver& solver, const Control& control) {
  const kernels::BlockReuse reuse;
  std::vector<Pass> passes;
  std::optional<Evaluation> best;
  Problem problem = first;
  Problem best_problem;
  Goal until_met = goal;
  until_met.accepts = [&](const Evaluation& each) {
    return worst_of(each, goal.only_cracks).error <= goal.accuracy;
  };
  std::vector<SizeSample> sizes = first.sizes;
  std::string obstacle = fmt::format("{} passes are the limit", most_passes);
  while (std::ssize(passes) < most_passes) {
    const Stopwatch stopwatch;
    Evaluation next;
    try {
      if (!passes.empty()) {
        problem = first.remesh({sizes, cracks}, control);
      }
      next = solver.solve(problem, until_met, control);
    } catch (const geometry::InputError& error) {
      if (passes.empty()) {
        throw;
      }
      obstacle = fmt::format("the next mesh was refused: {}", error.what());
      break;
    }
    const Worst worst = worst_of(next, goal.only_cracks);
    const Results& results = next.results;
    passes.push_back({results.solve.plan.unknowns, stopwatch.seconds(), worst_estimate(results),
                      next.probes_error, results.max_von_mises_regular.value});
    control.say(fmt::format("pass {}: {} unknowns, peak stress {:.5g}, error of {} {:.2g}%",
                            passes.size(), passes.back().unknowns, passes.back().von_mises_regular,
                            worst.name, 100 * worst.error));
    const bool converged = results.solve.converged;
    // The answer keeps the sizes that made its mesh, and the next mesh adds to them.
    std::swap(sizes, next.sizes);
    sizes.insert(sizes.end(), next.sizes.begin(), next.sizes.end());
    if (!best || (converged && worst.error < worst_of(*best, goal.only_cracks).error)) {
      best = std::move(next);
      best_problem = problem;
    }
    if (worst.error <= goal.accuracy || !converged) {
      obstacle = converged ? "" : "the solver did not converge on the last mesh";
      break;
    }
  }
  if (best->results.grids.size() < first.grids.size()) {
    Evaluation whole = solver.solve(best_problem, goal, control);
    best->results = std::move(whole.results);
  }
  best->results.passes = std::move(passes);
  warn_of_lack_of_shear(*best, goal.accuracy);
  if (!obstacle.empty()) {
    const Worst worst = worst_of(*best, goal.only_cracks);
    warn(best->results, fmt::format("The accuracy of {:.2g}% was not reached, as {}. The best "
                                    "answer has an estimated error of {:.2g}% in {}.",
                                    100 * goal.accuracy, obstacle, 100 * worst.error, worst.name));
  }
  return std::move(*best);
}

void warn_of_poor_estimates(Evaluation& evaluation) {
  warn_of_lack_of_shear(evaluation, poor_estimate);
  // A probe may have little stress, and has its own error beside it.
  evaluation.probes_error =
      evaluation.probes_error > 2 * poor_estimate ? evaluation.probes_error : 0;
  if (const Worst worst = worst_of(evaluation, false); worst.error > poor_estimate) {
    warn(evaluation.results,
         fmt::format(
             "This mesh is too coarse: the estimated error of {} is {:.0f}%. Set \"accuracy\", for "
             "instance to 0.01, and Betti will choose the mesh.",
             worst.name, 100 * worst.error));
  }
}

}  // namespace betti::engine
