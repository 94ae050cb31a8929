#include "engine/analysis/passes.hpp"

#include <fmt/format.h>

#include "dense/arena.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

constexpr double poor_estimate = 0.05;
// A pass gains nothing if it leaves this share of the least error so far.
constexpr double least_gain = 0.9;
// Such passes may only have found peaks that the last mesh was too coarse to show.
constexpr int most_idle_passes = 3;

Quantity worst_of(const Evaluation& evaluation) {
  return evaluation.quantities.empty()
             ? Quantity{Quantity::Kind::peak, "the results", NAN}
             : std::ranges::max(evaluation.quantities, {}, &Quantity::error);
}

double probes_error(const Evaluation& evaluation) {
  double error = 0;
  for (const Quantity& quantity : evaluation.quantities) {
    error = std::max(error, quantity.kind == Quantity::Kind::probe ? quantity.error : 0);
  }
  return error;
}

void warn_of_lack_of_shear(Evaluation& evaluation, double accuracy) {
  if (evaluation.lacks_shear && worst_estimate(evaluation.results).von_mises > accuracy) {
    warn(evaluation.results,
         "The stress is nearly an even pressure, and von Mises stress is zero within its error. "
         "Its peak means nothing.");
  }
}

class Passes {
 public:
  Passes(const Problem& first, const Goal& goal, MeshSolver& solver, const Control& control)
      : first_(first), goal_(goal), solver_(solver), control_(control), sizes_(first.sizes) {}

  Evaluation run(const std::vector<CrackOutline>& cracks, int most_passes) {
    std::optional<std::string> obstacle = solve(first_, Stopwatch());
    while (!obstacle && std::ssize(passes_) < most_passes) {
      obstacle = try_next(cracks);
    }
    if (best_->results.grids.size() < first_.grids.size()) {
      best_->results = solver_.solve(best_problem_, goal_, control_).results;
    }
    return finished(std::move(*best_),
                    obstacle.value_or(fmt::format("{} passes are the limit", most_passes)));
  }

 private:
  // Whatever ends a later pass, the best one so far is kept. If that is the host, it gets that pass
  // as a checkpoint.
  std::optional<std::string> try_next(const std::vector<CrackOutline>& cracks) {
    try {
      const Stopwatch stopwatch;
      return solve(first_.remesh({sizes_, cracks}, control_), stopwatch);
    } catch (const Cancelled&) {
      if (control_.checkpoint && !goal_.only_cracks) {
        control_.checkpoint(finished(std::move(*best_), "the run was interrupted").results);
      }
      throw;
    } catch (const geometry::InputError& error) {
      return fmt::format("the next mesh was refused: {}", error.what());
    } catch (const std::bad_alloc&) {
      return "the memory ran out on the next mesh";
    } catch (const std::runtime_error& error) {
      return fmt::format("the next pass failed: {}", error.what());
    }
  }

  // Returns why the passes end, if they do: nothing if the goal is met.
  std::optional<std::string> solve(const Problem& problem, const Stopwatch& stopwatch) {
    Goal until_met = goal_;
    // Errors that outlast two finer meshes fall more slowly than was predicted.
    until_met.aim = passes_.size() < 2 ? 1 : 0.75;
    until_met.has_stalled = idle_passes_ > 0;
    until_met.accepts = [&](const Evaluation& each) {
      return !(worst_of(each).error > goal_.accuracy);
    };
    Evaluation next = solver_.solve(problem, until_met, control_);
    const Quantity worst = worst_of(next);
    const Results& results = next.results;
    passes_.push_back({results.solve.plan.unknowns, stopwatch.seconds(), worst_estimate(results),
                       probes_error(next), results.max_von_mises_regular.value});
    const bool converged = results.solve.converged;
    if (converged) {
      const std::string peak =
          problem.has_stress ? fmt::format("peak stress {:.5g}, ", passes_.back().von_mises_regular)
                             : "";
      control_.say(fmt::format("pass {}: {} unknowns, {}error of {} {:.3g}%", passes_.size(),
                               passes_.back().unknowns, peak, worst.name, 100 * worst.error));
    }
    // The answer keeps the sizes that made its mesh, and the next mesh adds to them.
    const std::int64_t pass =
        sizes_.empty() ? 1 : 1 + std::ranges::max(sizes_, {}, &SizeSample::pass).pass;
    std::ranges::for_each(next.sizes, [&](SizeSample& sample) { sample.pass = pass; });
    std::swap(sizes_, next.sizes);
    sizes_.insert(sizes_.end(), next.sizes.begin(), next.sizes.end());
    const double least = best_ ? worst_of(*best_).error : HUGE_VAL;
    // Beside a narrow singular zone the peak falls for several passes before its error does.
    const bool has_fallen =
        worst.kind == Quantity::Kind::peak && passes_.size() > 1 &&
        passes_.back().von_mises_regular <
            (1 - goal_.accuracy) * passes_[passes_.size() - 2].von_mises_regular;
    idle_passes_ = worst.error > least_gain * least && !has_fallen ? idle_passes_ + 1 : 0;
    if (!best_ || worst.error < least) {
      best_ = std::move(next);
      best_problem_ = problem;
    }
    if (!converged) {
      return "the solver did not converge on the last mesh";
    }
    if (std::isnan(worst.error)) {
      return "the errors on the last mesh could not be estimated";
    }
    if (worst.error <= goal_.accuracy) {
      return "";
    }
    if (idle_passes_ == most_idle_passes) {
      return fmt::format("{} finer meshes in a row gained nothing", idle_passes_);
    }
    return std::nullopt;
  }

  [[nodiscard]] Evaluation finished(Evaluation best, const std::string& obstacle) const {
    best.results.passes = passes_;
    warn_of_lack_of_shear(best, goal_.accuracy);
    if (const Quantity worst = worst_of(best); !obstacle.empty()) {
      warn(best.results,
           fmt::format("The accuracy of {:.2g}% was not reached, as {}.{}", 100 * goal_.accuracy,
                       obstacle,
                       std::isnan(worst.error)
                           ? ""
                           : fmt::format(" The best answer has an error of {:.2g}% in {}.",
                                         100 * worst.error, worst.name)));
    }
    return best;
  }

  const kernels::BlockReuse reuse_;
  const Problem& first_;
  const Goal& goal_;
  MeshSolver& solver_;
  const Control& control_;
  std::vector<SizeSample> sizes_;
  std::vector<Pass> passes_;
  std::optional<Evaluation> best_;
  Problem best_problem_;
  int idle_passes_ = 0;
};

}  // namespace

Evaluation solve_to_accuracy(const Problem& first, const Goal& goal,
                             const std::vector<CrackOutline>& cracks, int most_passes,
                             MeshSolver& solver, const Control& control) {
  return Passes(first, goal, solver, control).run(cracks, most_passes);
}

void warn_of_poor_estimates(Evaluation& evaluation) {
  warn_of_lack_of_shear(evaluation, poor_estimate);
  // A probe or line may have little stress, and has its own error beside it.
  std::erase_if(evaluation.quantities, [](const Quantity& quantity) {
    return (quantity.kind == Quantity::Kind::probe || quantity.kind == Quantity::Kind::line) &&
           quantity.error <= 2 * poor_estimate;
  });
  if (const Quantity worst = worst_of(evaluation); worst.error > poor_estimate) {
    warn(evaluation.results,
         fmt::format(
             "This mesh is too coarse: the estimated error of {} is {:.0f}%. Set \"accuracy\", for "
             "instance to 0.01, and Betti will choose the mesh.",
             worst.name, 100 * worst.error));
  }
}

}  // namespace betti::engine
