#include "engine/analysis/growth.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/analysis/passes.hpp"
#include "engine/fracture/growing_crack.hpp"
#include "engine/fracture/load_cycle.hpp"
#include "engine/operators/kept_entries.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"
#include "geometry/locator.hpp"

namespace betti::engine {
namespace {

constexpr double usual_accuracy = 0.02;
constexpr int passes_per_step = 6;
constexpr std::size_t most_steps = 200;
// Of the sizes near a crack, per step, so that a need that has passed is forgotten.
constexpr double coarsening = 1.05;
// A step's greatest advance, in sizes of its crack.
constexpr double greatest_share = 0.35;
// A limit is reached within this share of it.
constexpr double limit_tolerance = 0.003;
// A crack runs away only when it has grown this many times, far beyond what was near its start.
constexpr double runaway_magnification = 1000;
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
  std::vector<SizeSample> sizes{};  // Those that made its mesh.
  LifeStep step{};                  // The one that led here.
  // The greatest of each over all fronts. The error of K is relative, at the greatest range.
  double range = 0, peak = 0, kink_degrees = 0, intensity_error = 0;
  bool aims_at_threshold = false;

  void take_cycles(double ratio) {
    for (const CrackResult& crack : results.cracks) {
      const double greatest = greatest_intensity(crack);
      for (const FrontPoint& point :
           stays_closed(crack, ratio) ? std::span<const FrontPoint>() : crack.front) {
        const LoadCycle cycle(point, ratio);
        if (cycle.range > range) {
          range = cycle.range;
          intensity_error = cycle.range_error * greatest / range;
        }
        peak = std::max(peak, cycle.peak);
        kink_degrees = std::max(kink_degrees, cycle.kink_degrees);
      }
    }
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
    solve(problem_, {}, state);
    // A step's own error goes as the square of its length, and may take half of the accuracy.
    double share = std::min(std::sqrt(goal_.accuracy), greatest_share);
    while (record(state)) {
      std::optional<State> next = step_from(state, share);
      if (!next) {
        break;
      }
      const double factor = std::sqrt(0.5 * goal_.accuracy / life_.own_error(next->step));
      share = std::clamp(share * std::clamp(factor, 0.5, 1.5), least_share(), greatest_share);
      life_.add(next->step);
      state = std::move(*next);
    }
    measure_error(state);
    return finished(std::move(state.results));
  }

 private:
  // In shorter steps, the scatter of K would pass for their error.
  [[nodiscard]] double least_share() const {
    return std::min(0.2 * std::sqrt(goal_.accuracy), greatest_share);
  }

  void solve(const Problem& problem, const std::vector<CrackOutline>& outlines, State& state) {
    Control quiet = control_;
    quiet.log = history_.steps.empty() ? control_.log : nullptr;
    Evaluation evaluation =
        solve_to_accuracy(problem, goal_, outlines, passes_per_step, solver_, quiet);
    if (evaluation.results.passes.size() > 1) {
      state.sizes = std::move(evaluation.sizes);
    }
    state.results = std::move(evaluation.results);
    state.take_cycles(law_.ratio);
    for (GrowingCrack& crack : state.cracks) {
      crack.take_rates(law_, state.results.cracks);
    }
  }

  // Adds the state to the history, and returns whether growth goes on.
  bool record(const State& state) {
    history_.steps.push_back(
        {state.cycles, state.extension(), state.range, state.kink_degrees, state.results.cracks});
    control_.say(fmt::format("step {}: {:.5g} cycles, extension {:.4g}, K up to {:.4g}",
                             history_.steps.size() - 1, state.cycles, state.extension(),
                             state.peak));
    ligament_ = least_ligament_of(state.results);
    history_.stopped_by = reason_to_stop(state);
    measure_error(state);
    const double margin = std::abs(state.range - law_.threshold.value_or(0));
    if (law_.threshold && !near_threshold_ && margin < state.intensity_error * state.range) {
      near_threshold_ = state.cycles;
    }
    const bool goes_on = history_.stopped_by.empty() && history_.steps.size() <= most_steps &&
                         state.results.solve.converged;
    if (goes_on && control_.checkpoint) {
      control_.checkpoint(finished(state.results));
    }
    return goes_on;
  }

  // How much of each limit a state has reached.
  [[nodiscard]] std::array<std::pair<const char*, double>, 4> shares_of_limits(
      const State& state) const {
    return {{{"threshold", state.range > 0 ? law_.threshold.value_or(0) / state.range : 0},
             {"extension", state.extension() / law_.extension.value_or(HUGE_VAL)},
             {"cycles", state.cycles / law_.cycles.value_or(HUGE_VAL)},
             {"toughness", state.peak / law_.toughness.value_or(HUGE_VAL)}}};
  }

  [[nodiscard]] std::string reason_to_stop(const State& state) const {
    const auto shares = shares_of_limits(state);
    for (std::size_t k = shares.size() - 1; k > 0; --k) {
      if (shares[k].second > 1 - limit_tolerance) {
        return shares[k].first;
      }
    }
    // Within the error of K, it is chance which points of a slowing front still move.
    const double tolerance =
        std::max(limit_tolerance, state.aims_at_threshold ? state.intensity_error : 0);
    if (state.rate() == 0 || (life_.acceleration() < 0 && shares[0].second > 1 - tolerance)) {
      return "threshold";
    }
    if (ligament_ < least_ligament * state.size()) {
      return "breakthrough";
    }
    return runs_away(state) ? "runaway" : "";
  }

  // Nothing lies ahead, no limit can be reached, and the end of the life no longer moves.
  [[nodiscard]] bool runs_away(const State& state) const {
    const std::optional<Life::Runaway> end = life_.runaway();
    const GrowingCrack& fastest =
        *std::ranges::max_element(state.cracks, {}, &GrowingCrack::greatest_rate);
    return end && ligament_ == HUGE_VAL && !law_.extension && !law_.toughness &&
           fastest.magnification() > runaway_magnification &&
           end->drift < 0.5 * goal_.accuracy * (state.cycles + end->cycles) &&
           state.cycles + end->cycles < law_.cycles.value_or(HUGE_VAL);
  }

  // The cycles by which the true end of growth may lie before or after the last state.
  [[nodiscard]] double error_of_end(const State& state) const {
    const std::string& reason = history_.stopped_by;
    if (reason == "extension") {
      return state.rate() > 0
                 ? std::abs(state.extension() - law_.extension.value_or(0)) / state.rate()
                 : 0;
    }
    if ((reason == "threshold" || reason == "toughness") && life_.acceleration() != 0) {
      const double share = shares_of_limits(state)[reason == "threshold" ? 0 : 3].second;
      return (std::abs(1 - share) + state.intensity_error) * law_.exponent /
             std::abs(life_.acceleration());
    }
    return reason == "breakthrough" && state.rate() > 0
               ? std::min(ligament_, last_try_) / state.rate()
               : 0;
  }

  void measure_error(const State& state) {
    double error = life_.error() + error_of_end(state);
    if (const auto end = life_.runaway(); end && history_.stopped_by == "runaway") {
      history_.cycles_beyond = end->cycles;
      error += end->error;
    }
    history_.error = history_.life() > 0 ? error / history_.life() : 0;
  }

  [[nodiscard]] State advanced(const State& from, double cycles) const {
    State next{from.cracks, {}, from.cycles};
    for (GrowingCrack& crack : next.cracks) {
      crack.advance(cycles, law_.exponent);
    }
    return next;
  }

  State solved(const State& from, double cycles) {
    State next = advanced(from, cycles);
    // What the mesh needed in the last step, it will need in this one too.
    MeshRequest request{from.sizes, {}};
    for (std::size_t k = 0; k < next.cracks.size(); ++k) {
      request.cracks.push_back(next.cracks[k].outline());
      geometry::Box box;
      for (const Vec3& point : request.cracks.back().points) {
        box.include(point);
      }
      for (SizeSample& sample : request.sizes) {
        if (norm(sample.point - box.centre()) < 0.7 * box.diagonal()) {
          sample = next.cracks[k].carried(sample, from.cracks[k]);
          sample.size *= coarsening;
        }
      }
    }
    next.sizes = request.sizes;
    solve(problem_.remesh(request, control_), request.cracks, next);
    GrowingCrack::StepSums sums;
    for (const GrowingCrack& crack : next.cracks) {
      crack.add_step(sums);
    }
    // Points that had run ahead may wait for the whole step.
    const double scale = sums.weight > 0 ? 1 / sums.weight : 0;
    LifeStep& step = next.step;
    step = {scale > 0 ? scale * sums.step.cycles : cycles, scale * sums.step.stretch,
            scale * sums.step.growth, scale * sums.step.rate_error};
    next.cycles += step.cycles;
    // K goes as the root of the size. The lag grows from nothing over the step.
    for (GrowingCrack& crack : next.cracks) {
      step.shape_error += 0.25 * law_.exponent * scale * crack.settle(step.cycles);
    }
    return next;
  }

  // How much of a step lies before the first limit that it passes. Also that limit.
  [[nodiscard]] std::pair<double, std::string> part_within_limits(const State& from,
                                                                  const State& next) const {
    std::pair<double, std::string> part{1, ""};
    for (std::size_t k = 0; const auto& [name, reached] : shares_of_limits(next)) {
      const double before = shares_of_limits(from)[k++].second;
      if (reached > 1 + limit_tolerance) {
        part = std::min(part, {(1 - before) / (reached - before), name});
      }
    }
    return part;
  }

  // A step that passes a limit is taken again, shorter. So is one whose own error is too large, or
  // that cannot be meshed.
  std::optional<State> step_from(const State& from, double& share) {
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
    bool aims_at_threshold = false;
    for (int attempt = 1; attempt <= attempts; ++attempt) {
      last_try_ = cycles * from.rate();
      try {
        State next = solved(from, cycles);
        next.aims_at_threshold = aims_at_threshold;
        if (fronts_in(next.results) != fronts_in(from.results)) {
          history_.stopped_by = "breakthrough";
          return {};
        }
        const auto [kept, limit] = part_within_limits(from, next);
        const double excess = life_.own_error(next.step) / goal_.accuracy;
        const double shorter =
            excess > 1 ? std::max(std::sqrt(0.5 / excess), least_share() / share) : 1;
        if ((kept == 1 && shorter == 1) || attempt == attempts) {
          return next;
        }
        aims_at_threshold = limit == "threshold" && kept <= shorter;
        share *= kept > shorter ? shorter : 1;
        cycles *= std::min(kept, shorter);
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
    if (near_threshold_ && (history_.stopped_by != "threshold" || *near_threshold_ == 0)) {
      warn(results,
           fmt::format("After {:.4g} cycles the greatest range of K is within its error of "
                       "the threshold, so it is not certain whether the crack grows on "
                       "from there. A smaller \"accuracy\" may decide it.",
                       *near_threshold_));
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
  Life life_;
  double ligament_ = HUGE_VAL;
  double last_try_ = HUGE_VAL;            // The greatest advance of the step that was tried last.
  std::optional<double> near_threshold_;  // The cycles at which K first came that close.
  std::string obstacle_;
};

}  // namespace

Results grow_cracks(const Problem& problem, MeshSolver& solver, const Control& control) {
  return Grower(problem, solver, control).run();
}

}  // namespace betti::engine
