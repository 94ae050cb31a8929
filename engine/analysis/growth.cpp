#include "engine/analysis/growth.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/analysis/passes.hpp"
#include "engine/fracture/growing_crack.hpp"
#include "engine/operators/kept_entries.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"
#include "geometry/locator.hpp"

namespace betti::engine {
namespace {

constexpr double usual_accuracy = 0.02;
constexpr int passes_per_step = 3;
constexpr std::size_t most_steps = 200;
// A step's greatest advance, in sizes of its crack.
constexpr double first_share = 0.15;
constexpr double greatest_share = 0.35;
// A front this close to the surface breaks through within a few cycles. In sizes of its crack.
constexpr double least_ligament = 0.04;
constexpr double notable_kink_degrees = 5;

// The shortest way from a front to a face ahead of it. The ends of a front lie on the surface
// anyway, so only a dip between them counts.
double least_ligament_of(const Results& results) {
  const geometry::Locator locator(results.mesh);
  double least = HUGE_VAL;
  for (const CrackResult& crack : results.cracks) {
    std::vector<double> ways(crack.front.size());
    std::ranges::transform(crack.front, ways.begin(), [&](const FrontPoint& point) {
      return locator.clearance(point.point, point.outward, HUGE_VAL,
                               [&](int t) { return results.on_crack[t] == 0; });
    });
    for (std::size_t k = 0; k < ways.size(); ++k) {
      const bool inner =
          k > 1 && k + 2 < ways.size() && crack.front[k - 2].front == crack.front[k + 2].front;
      if (crack.closed[crack.front[k].front] ||
          (inner && ways[k] <= 1.001 * std::min(ways[k - 2], ways[k + 2]))) {
        least = std::min(least, ways[k]);
      }
    }
  }
  return least;
}

std::vector<std::vector<bool>> fronts_in(const Results& results) {
  std::vector<std::vector<bool>> fronts(results.cracks.size());
  std::ranges::transform(results.cracks, fronts.begin(), &CrackResult::closed);
  return fronts;
}

// The cracks after some cycles, with a solve on them.
struct State {
  std::vector<GrowingCrack> cracks;
  Results results;
  double cycles = 0;
  double lag = 0;  // Of the step that led here, over its advance.

  [[nodiscard]] double greatest(double (*of)(const FrontPoint&)) const {
    double value = 0;
    for (const CrackResult& crack : results.cracks) {
      value = std::max(value, of(std::ranges::max(crack.front, {}, of)));
    }
    return value;
  }
  [[nodiscard]] double extension() const {
    return std::ranges::max(cracks, {}, &GrowingCrack::extension).extension();
  }
  [[nodiscard]] double rate() const {
    return std::ranges::max(cracks, {}, &GrowingCrack::greatest_rate).greatest_rate();
  }
  [[nodiscard]] double size() const {
    return std::ranges::max(cracks, {}, &GrowingCrack::greatest_rate).size();
  }
};

class Grower {
 public:
  Grower(const Problem& problem, MeshSolver& solver, const Control& control)
      : problem_(problem),
        law_(*problem.growth),
        goal_{problem.accuracy.value_or(usual_accuracy), true, &kept_},
        solver_(solver),
        control_(control) {}

  Results run() {
    State state{{problem_.cracks.begin(), problem_.cracks.end()}, {}};
    solve(problem_, {}, 2 * passes_per_step, state);
    double share = first_share;
    while (record(state)) {
      std::optional<State> next = step_from(state, share);
      if (!next) {
        break;
      }
      // The error in cycles goes as the square of the step, and so does the lag times the step.
      const double error =
          std::max(next->lag * share, std::pow(std::log(next->rate() / state.rate()), 2) / 8) / 3;
      share = std::clamp(
          share * std::clamp(std::sqrt(law_.exponent * goal_.accuracy / error / 2), 0.5, 1.5), 0.03,
          greatest_share);
      state = std::move(*next);
    }
    return finished(std::move(state.results));
  }

 private:
  void solve(const Problem& problem, const std::vector<CrackOutline>& outlines, int passes,
             State& state) {
    Control quiet = control_;
    quiet.log = history_.steps.empty() ? control_.log : nullptr;
    Evaluation evaluation = solve_to_accuracy(problem, goal_, outlines, passes, solver_, quiet);
    // What the part needs far from the cracks, it will need in the next step too.
    far_sizes_ =
        evaluation.results.passes.size() > 1 ? std::move(evaluation.sizes) : std::move(far_sizes_);
    state.results = std::move(evaluation.results);
    for (GrowingCrack& crack : state.cracks) {
      crack.take_rates(law_, state.results.cracks);
    }
  }

  // Adds the state to the history, and returns whether growth goes on.
  bool record(const State& state) {
    const double intensity = state.greatest(driving_intensity);
    history_.steps.push_back({state.cycles, state.extension(), (1 - law_.ratio) * intensity,
                              state.greatest(kink_degrees), state.results.cracks});
    control_.say(fmt::format("step {}: {:.5g} cycles, extension {:.4g}, K up to {:.4g}",
                             history_.steps.size() - 1, state.cycles, state.extension(),
                             intensity));
    ligament_ = least_ligament_of(state.results);
    for (const auto& [name, share] : shares_of_limits(state)) {
      history_.stopped_by = share > 0.997 ? name : history_.stopped_by;
    }
    if (history_.stopped_by.empty() &&
        (state.rate() == 0 || ligament_ < least_ligament * state.size())) {
      history_.stopped_by = state.rate() == 0 ? "threshold" : "breakthrough";
    }
    const bool goes_on = history_.stopped_by.empty() && history_.steps.size() <= most_steps &&
                         state.results.solve.converged;
    if (goes_on && control_.checkpoint) {
      control_.checkpoint(finished(state.results));
    }
    return goes_on;
  }

  [[nodiscard]] std::array<std::pair<const char*, double>, 3> shares_of_limits(
      const State& state) const {
    return {{{"extension", state.extension() / law_.extension.value_or(HUGE_VAL)},
             {"cycles", state.cycles / law_.cycles.value_or(HUGE_VAL)},
             {"toughness", state.greatest(driving_intensity) / law_.toughness.value_or(HUGE_VAL)}}};
  }

  [[nodiscard]] State advanced(const State& from, double cycles) const {
    State next{from.cracks, {}, from.cycles};
    for (GrowingCrack& crack : next.cracks) {
      crack.advance(cycles, law_.exponent);
    }
    return next;
  }

  State solved(State next) {
    MeshRequest request{far_sizes_, {}};
    for (const GrowingCrack& crack : next.cracks) {
      request.cracks.push_back(crack.outline());
      geometry::Box box;
      for (const Vec3& point : crack.outline().points) {
        box.include(point);
      }
      std::erase_if(request.sizes, [&](const SizeSample& sample) {
        return norm(sample.point - box.centre()) < 0.7 * box.diagonal();
      });
    }
    solve(problem_.remesh(request, control_), request.cracks, passes_per_step, next);
    GrowingCrack::StepSums sums;
    for (const GrowingCrack& crack : next.cracks) {
      sums.weight += crack.step_sums().weight;
      sums.cycles += crack.step_sums().cycles;
    }
    next.cycles += sums.cycles / sums.weight;
    for (GrowingCrack& crack : next.cracks) {
      next.lag = std::max(next.lag, crack.settle(sums.cycles / sums.weight) *
                                        crack.greatest_rate() / std::max(next.rate(), 1e-300));
    }
    return next;
  }

  // A step that passes a limit is taken again, shorter. So is one that cannot be meshed.
  std::optional<State> step_from(const State& from, double share) {
    double cycles = 0.5 * ligament_ / from.rate();
    for (const GrowingCrack& crack : from.cracks) {
      cycles = std::min(cycles, share * crack.size() / crack.greatest_rate());
    }
    for (int trial = 0;
         trial < 4 && advanced(from, cycles).extension() > law_.extension.value_or(HUGE_VAL);
         ++trial) {
      cycles *= (*law_.extension - from.extension()) /
                (advanced(from, cycles).extension() - from.extension());
    }
    constexpr int attempts = 4;
    for (int attempt = 1; attempt <= attempts; ++attempt) {
      try {
        State next = solved(advanced(from, cycles));
        if (fronts_in(next.results) != fronts_in(from.results)) {
          history_.stopped_by = "breakthrough";
          return {};
        }
        double kept = 1;
        for (std::size_t k = 0; const auto& [name, reached] : shares_of_limits(next)) {
          const double before = shares_of_limits(from)[k++].second;
          kept = reached > 1.003 ? std::min(kept, (1 - before) / (reached - before)) : kept;
        }
        if (kept == 1 || attempt == attempts) {
          return next;
        }
        cycles *= kept;
      } catch (const geometry::SeveredSolid& error) {
        obstacle_ = error.what();
        history_.stopped_by = attempt == attempts ? "breakthrough" : "";
        cycles *= 0.7;
      } catch (const geometry::InputError& error) {
        obstacle_ = error.what();
        cycles *= 0.7;
      }
    }
    return {};
  }

  [[nodiscard]] Results finished(Results results) const {
    results.growth = history_;
    const GrowthStep& turning =
        *std::ranges::max_element(history_.steps, {}, &GrowthStep::kink_degrees);
    if (turning.kink_degrees > notable_kink_degrees) {
      warn(results, fmt::format("K2 would turn the crack by up to {:.0f} degrees, after {:.4g} "
                                "cycles. Betti grows it in its "
                                "plane, so the life is only a guide.",
                                turning.kink_degrees, turning.cycles));
    }
    if (history_.stopped_by.empty()) {
      warn(results,
           fmt::format("Growth has reached none of its limits after {} steps, so the life is "
                       "longer than these cycles.{}",
                       history_.steps.size() - 1,
                       obstacle_.empty() ? "" : " The next step was refused: " + obstacle_));
    }
    return results;
  }

  const Problem& problem_;
  const Growth& law_;
  KeptEntries kept_;
  Goal goal_;
  MeshSolver& solver_;
  const Control& control_;
  GrowthResult history_;
  std::vector<SizeSample> far_sizes_;
  double ligament_ = HUGE_VAL;
  std::string obstacle_;
};

}  // namespace

Results grow_cracks(const Problem& problem, MeshSolver& solver, const Control& control) {
  return Grower(problem, solver, control).run();
}

}  // namespace betti::engine
