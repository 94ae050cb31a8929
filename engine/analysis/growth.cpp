#include "engine/analysis/growth.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "engine/analysis/growth_state.hpp"
#include "engine/analysis/passes.hpp"
#include "engine/fracture/ligaments.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

using State = GrowthState;

constexpr double degree = std::numbers::pi / 180;
constexpr double usual_accuracy = 0.02;
constexpr int passes_per_step = 6;
constexpr std::size_t most_steps = 200;
// A step's greatest advance, in sizes of its crack.
constexpr double greatest_share = 0.35;
// The band behind a kink needs several rows of elements, so a narrow one is dear.
constexpr double least_share_at_kinks = 0.18;
// A limit is reached within this share of it.
constexpr double limit_tolerance = 0.003;
// A crack runs away only when it has grown this many times, far beyond what was near its start.
constexpr double runaway_magnification = 1000;
// In sizes of the crack: a front this close to a face crosses it in one step, by so much. If that
// would break the part, the front goes on to the last of these.
constexpr double crossed_ligament = 0.15;
constexpr double crossing_depth = 0.1;
constexpr double last_ligament = 0.04;
// A crack is meshed as it is seen from one side, which stretches its elements by 1 / cos(tilt).
constexpr double greatest_tilt = 65 * degree;
constexpr double notable_kink = 5 * degree;
constexpr double notable_twist = 0.3;

class Grower {
 public:
  Grower(const Problem& problem, MeshSolver& solver, const Control& control)
      : problem_(problem),
        growth_(*problem.growth),
        spectrum_(growth_),
        goal_{problem.accuracy.value_or(usual_accuracy), true, &kept_},
        solver_(solver),
        control_(control) {}

  Results run() {
    State state{{problem_.cracks.begin(), problem_.cracks.end()}, {}};
    solve(problem_, {}, state);
    history_.cycles_per_block = std::max(state.greatest.cycles, 1.0);
    // A step's own error goes as the square of its length, and may take half of the accuracy.
    double share = std::min(std::sqrt(goal_.accuracy), greatest_share);
    while (record(state)) {
      std::optional<State> next = step_from(state, share);
      if (!next) {
        break;
      }
      if (!next->has_new_shape) {
        const double factor = std::sqrt(0.5 / excess_of_error(*next));
        share = std::clamp(share * std::clamp(factor, 0.5, 1.5), least_share(), greatest_share);
      }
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

  // A step's own error over the accuracy. One that is a small part of the life so far counts less.
  [[nodiscard]] double excess_of_error(const State& state) const {
    const double weight = std::clamp(10 * state.step.cycles / state.blocks, 0.1, 1.0);
    return weight * life_.own_error(state.step) / goal_.accuracy;
  }

  [[nodiscard]] double cycles_of(const State& state) const {
    return state.blocks * history_.cycles_per_block;
  }

  // With a history, the job's own loads are one more case, which the user does not see.
  void solve(Problem problem, const std::vector<CrackOutline>& outlines, State& state) {
    const bool has_history = !growth_.history.empty();
    if (has_history) {
      problem.cases.emplace_back().name = "the steady loads";
      problem.remesh = [this](const MeshRequest& request, const Control& control) {
        Problem next = problem_.remesh(request, control);
        next.cases.emplace_back().name = "the steady loads";
        return next;
      };
    }
    Control quiet = control_;
    quiet.log = history_.steps.empty() ? control_.log : nullptr;
    Evaluation evaluation =
        solve_to_accuracy(problem, goal_, outlines, passes_per_step, solver_, quiet);
    if (evaluation.results.passes.size() > 1) {
      state.sizes = std::move(evaluation.sizes);
    }
    state.results = std::move(evaluation.results);
    state.take_drives(spectrum_, growth_.law);
    if (has_history) {
      state.results.cases.pop_back();
      state.results.warnings = warnings_of_cases(state.results.cases);
    }
  }

  // Adds the state to the history, and returns whether growth goes on.
  bool record(const State& state) {
    const CrackResult& largest =
        *std::ranges::max_element(state.results.cracks, {}, &CrackResult::length);
    history_.steps.push_back({cycles_of(state), state.extension(), state.greatest.greatest.range,
                              state.kink / degree, state.results.cracks, largest.length,
                              largest.depth});
    control_.say(fmt::format("step {}: {:.5g} cycles, extension {:.4g}, K up to {:.4g}",
                             history_.steps.size() - 1, cycles_of(state), state.extension(),
                             state.peak));
    ligament_ = least_ligament(state.results);
    history_.stopped_by = reason_to_stop(state);
    measure_error(state);
    const auto note = [&](std::optional<double>& first, bool is_now) {
      first = is_now ? first.value_or(cycles_of(state)) : first;
    };
    note(near_threshold_, std::abs(1 - 1 / state.excess) < state.greatest.range_error);
    note(twisted_, state.twist > notable_twist);
    note(extrapolated_, state.is_extrapolated);
    note(joined_, state.closed_gap.has_value());
    if (history_.stopped_by.empty() && control_.checkpoint) {
      control_.checkpoint(finished(state.results));
    }
    return history_.stopped_by.empty();
  }

  // How much of each limit a state has reached.
  [[nodiscard]] std::array<std::pair<const char*, double>, 4> shares_of_limits(
      const State& state) const {
    return {{{"threshold", state.excess > 0 ? 1 / state.excess : 0},
             {"extension", state.extension() / growth_.extension.value_or(HUGE_VAL)},
             {"cycles", cycles_of(state) / growth_.cycles.value_or(HUGE_VAL)},
             {"toughness", state.peak / toughness_of(growth_)}}};
  }

  [[nodiscard]] std::string reason_to_stop(const State& state) const {
    if (!state.results.solve.converged) {
      return "solver";
    }
    const auto shares = shares_of_limits(state);
    for (std::size_t k = shares.size() - 1; k > 0; --k) {
      if (shares[k].second > 1 - limit_tolerance) {
        return shares[k].first;
      }
    }
    // Within the error of K, it is chance which points of a slowing front still move.
    const double tolerance =
        std::max(limit_tolerance, state.aims_at_threshold ? state.greatest.range_error : 0);
    if (state.rate() == 0 || (life_.acceleration() < 0 && shares[0].second > 1 - tolerance)) {
      return "threshold";
    }
    if (runs_away(state)) {
      return "runaway";
    }
    return history_.steps.size() > most_steps ? "steps" : "";
  }

  // Nothing lies ahead, no limit can be reached, and the end of the life no longer moves.
  [[nodiscard]] bool runs_away(const State& state) const {
    const std::optional<Life::Runaway> end = life_.runaway();
    return end && ligament_ == HUGE_VAL && !growth_.extension &&
           toughness_of(growth_) == HUGE_VAL &&
           state.fastest().magnification() > runaway_magnification &&
           end->drift < 0.5 * goal_.accuracy * (state.blocks + end->cycles) &&
           (state.blocks + end->cycles) * history_.cycles_per_block <
               growth_.cycles.value_or(HUGE_VAL);
  }

  // The blocks by which the true end of growth may lie before or after the last state.
  [[nodiscard]] double error_of_end(const State& state) const {
    const std::string& reason = history_.stopped_by;
    if (reason == "extension") {
      return state.rate() > 0
                 ? std::abs(state.extension() - growth_.extension.value_or(0)) / state.rate()
                 : 0;
    }
    if ((reason == "threshold" || reason == "toughness") && life_.acceleration() != 0) {
      const double share = shares_of_limits(state)[reason == "threshold" ? 0 : 3].second;
      return (std::abs(1 - share) + state.greatest.range_error) * state.greatest.slope /
             std::abs(life_.acceleration());
    }
    return reason == "breakthrough" && state.rate() > 0
               ? std::min(ligament_, last_try_) / state.rate()
               : 0;
  }

  void measure_error(const State& state) {
    double error = life_.error() + error_of_end(state);
    if (const auto end = life_.runaway(); end && history_.stopped_by == "runaway") {
      history_.cycles_beyond = end->cycles * history_.cycles_per_block;
      error += end->error;
    }
    history_.error = history_.life() > 0 ? error * history_.cycles_per_block / history_.life() : 0;
  }

  // Nothing if the step is refused. `refusal_` then says why.
  std::optional<State> try_step(const State& from, double blocks) {
    last_try_ = blocks * from.rate();
    State next = from.advanced(blocks, !growth_.planar);
    if (next.tilt() > greatest_tilt) {
      refusal_ = {"turning", "A crack would turn so far that no side shows all of it."};
      return {};
    }
    try {
      const MeshRequest request = next.request_after(from);
      next.sizes = request.sizes;
      solve(problem_.remesh(request, control_), request.cracks, next);
    } catch (const geometry::SeveredSolid& error) {
      refusal_ = {"breakthrough", error.what()};
      return {};
    } catch (const geometry::InputError& error) {
      refusal_ = {"mesh", error.what()};
      return {};
    }
    next.settle(from, blocks);
    return next;
  }

  // How much of a step lies before the first limit that it passes. Also that limit. Where K rises
  // steeply, as before a face, the inverse of its square still falls evenly.
  [[nodiscard]] std::pair<double, std::string> part_within_limits(const State& from,
                                                                  const State& next) const {
    std::pair<double, std::string> part{1, ""};
    for (std::size_t k = 0; const auto& [name, reached] : shares_of_limits(next)) {
      const double power = k == 3 ? -2 : 1;
      const double before = std::pow(shares_of_limits(from)[k++].second, power);
      if (reached > 1 + limit_tolerance) {
        part = std::min(part, {(1 - before) / (std::pow(reached, power) - before), name});
      }
    }
    return part;
  }

  // So many blocks, or fewer if they would pass the limit of extension.
  [[nodiscard]] double within_extension(const State& from, double blocks) const {
    for (int trial = 0; trial < 4 && growth_.extension; ++trial) {
      const double reached = from.advanced(blocks, false).extension();
      if (reached > *growth_.extension) {
        blocks *= (*growth_.extension - from.extension()) / (reached - from.extension());
      }
    }
    return blocks;
  }

  // A front that grazes a face cannot be meshed, so each further try goes deeper. A limit that lies
  // within the step is sought by short steps instead, as long as there is room for them.
  std::optional<State> cross_face(const State& from, bool has_room) {
    for (const double depth : {1.0, 1.6, 2.4}) {
      const double blocks =
          (ligament_ + depth * crossing_depth * from.fastest().size()) / from.rate();
      if (has_room && within_extension(from, blocks) < blocks) {
        return {};
      }
      if (std::optional<State> next = try_step(from, within_extension(from, blocks))) {
        return has_room && part_within_limits(from, *next).first < 1 ? std::nullopt : next;
      }
      if (refusal_.reason != "mesh") {
        break;
      }
    }
    return {};
  }

  // A step that passes a limit is taken again, shorter. So is one whose own error is too large, or
  // that cannot be meshed.
  std::optional<State> step_from(const State& from, double& share) {
    const double ligament = ligament_ / from.fastest().size();
    has_tried_to_cross_ = has_tried_to_cross_ && ligament < crossed_ligament;
    if (ligament < (has_tried_to_cross_ ? last_ligament : crossed_ligament)) {
      std::optional<State> next = cross_face(from, ligament >= last_ligament);
      has_tried_to_cross_ = !next;
      if (next) {
        return next;
      }
      if (ligament < last_ligament) {
        history_.stopped_by = "breakthrough";
        return {};
      }
    }
    if (from.kinks_sharply() && !growth_.planar) {
      share = std::max(share, least_share_at_kinks);
    }
    double blocks = 0.5 * ligament_ / from.rate();
    for (const GrowingCrack& crack : from.cracks) {
      if (crack.greatest_rate() > 0) {
        blocks = std::min(blocks, share * crack.size() / crack.greatest_rate());
      }
    }
    blocks = within_extension(from, blocks);
    constexpr int attempts = 6;
    bool aims_at_threshold = false;
    for (int attempt = 1; attempt <= attempts; ++attempt) {
      std::optional<State> next = try_step(from, blocks);
      if (!next) {
        blocks *= 0.7;
        continue;
      }
      next->aims_at_threshold = aims_at_threshold;
      const auto [kept, limit] = part_within_limits(from, *next);
      const double excess = next->has_new_shape ? 0 : excess_of_error(*next);
      const double shorter =
          excess > 1 ? std::max(std::sqrt(0.5 / excess), least_share() / share) : 1;
      if ((kept == 1 && shorter == 1) || attempt == attempts) {
        return next;
      }
      aims_at_threshold = limit == "threshold" && kept <= shorter;
      share *= kept > shorter ? shorter : 1;
      blocks *= std::min(kept, shorter);
    }
    history_.stopped_by = refusal_.reason;
    return {};
  }

  [[nodiscard]] Results finished(Results results) const {
    results.growth = history_;
    const std::string& reason = history_.stopped_by;
    const GrowthStep& turning =
        *std::ranges::max_element(history_.steps, {}, &GrowthStep::kink_degrees);
    if (growth_.planar && turning.kink_degrees > notable_kink / degree) {
      warn(results, fmt::format("K2 would turn the crack by up to {:.0f} degrees, after {:.4g} "
                                "cycles. growth.planar keeps it in its plane, so the life is only "
                                "a guide.",
                                turning.kink_degrees, turning.cycles));
    }
    const auto warn_from = [&](const std::optional<double>& cycles, std::string_view what) {
      if (cycles) {
        warn(results, fmt::format("After {:.4g} cycles {}", *cycles, what));
      }
    };
    if (reason != "threshold" || near_threshold_ == 0.0) {
      warn_from(near_threshold_,
                "the greatest range of K is within its error of the threshold, so it is not "
                "certain whether the crack grows on from there. A smaller \"accuracy\" may decide "
                "it.");
    }
    warn_from(twisted_,
              "K3 is a large part of K on a front. A real front then breaks into facets. Betti "
              "keeps it smooth, and the life's error does not count that.");
    warn_from(extrapolated_,
              "the greatest cycle lies beyond growth.table. The rate goes on as the table's last "
              "power of the range, and as at its nearest ratio.");
    if (std::ranges::any_of(problem_.cracks, [&](const CrackOutline& crack) {
          return static_cast<bool>(problem_.conditions[crack.condition].pressure);
        })) {
      warn_from(joined_, "two cracks have joined. Both then have the pressure of the first.");
    }
    if (reason == "steps" || reason == "mesh" || reason == "turning") {
      warn(results,
           fmt::format("Growth has reached none of its limits after {} steps, so the life is "
                       "longer than these cycles.{}",
                       history_.steps.size() - 1,
                       reason == "steps" ? "" : " The next step was refused: " + refusal_.message));
    }
    return results;
  }

  const Problem& problem_;
  const Growth& growth_;
  Spectrum spectrum_;
  LastMesh kept_;
  Goal goal_;
  MeshSolver& solver_;
  const Control& control_;
  GrowthResult history_;
  Life life_;  // In blocks.
  double ligament_ = HUGE_VAL;
  bool has_tried_to_cross_ = false;
  double last_try_ = HUGE_VAL;  // The greatest advance of the step that was tried last.
  struct {
    std::string reason, message;
  } refusal_;
  // The cycles at which each first happened.
  std::optional<double> near_threshold_, twisted_, extrapolated_, joined_;
};

}  // namespace

Results grow_cracks(const Problem& problem, MeshSolver& solver, const Control& control) {
  return Grower(problem, solver, control).run();
}

}  // namespace betti::engine
