#include "engine/fracture/life.hpp"

#include <cmath>

namespace betti::engine {
namespace {

// Beside a much shorter step, the scatter of K would pass for a change of the power.
bool can_compare(const LifeStep& step, const LifeStep& neighbour) {
  return step.stretch > 0 && 4 * neighbour.stretch >= step.stretch;
}

// A step takes log(rate) as linear in the stretch s, which errs by its second derivative times
// s^2 / 12. A neighbour shows that derivative. Without one, it is taken as the first one squared.
double interpolation_error(const LifeStep& step, const LifeStep* neighbour) {
  if (neighbour == nullptr || !can_compare(step, *neighbour)) {
    return step.growth * step.growth / 12;
  }
  const double bend = (step.growth / step.stretch - neighbour->growth / neighbour->stretch) /
                      (0.5 * (step.stretch + neighbour->stretch));
  return std::abs(bend) * step.stretch * step.stretch / 12;
}

// Further steps of the same stretch would take cycles in a geometric series.
double cycles_beyond(const LifeStep& step) {
  return step.growth > step.stretch ? step.cycles / std::expm1(step.growth - step.stretch)
                                    : HUGE_VAL;
}

}  // namespace

double Life::own_error(const LifeStep& next) const {
  return interpolation_error(next, steps_.empty() ? nullptr : &steps_.back()) + next.shape_error;
}

double Life::error() const {
  double sum = 0;
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    const LifeStep& step = steps_[k];
    const LifeStep* neighbour = steps_.size() == 1 ? nullptr : &steps_[k == 0 ? 1 : k - 1];
    sum +=
        step.cycles * (step.rate_error + step.shape_error + interpolation_error(step, neighbour));
  }
  return sum;
}

// The last step may be very short, so the power comes from the last two.
double Life::acceleration() const {
  if (steps_.empty() || steps_.back().stretch <= 0) {
    return 0;
  }
  const LifeStep& last = steps_.back();
  const LifeStep& before = steps_[steps_.size() > 1 ? steps_.size() - 2 : 0];
  const double power = (last.growth + before.growth) / (last.stretch + before.stretch);
  return power * last.stretch / last.cycles * std::exp(0.5 * (last.growth - last.stretch));
}

std::optional<Life::Runaway> Life::runaway() const {
  if (steps_.size() < 2) {
    return {};
  }
  const LifeStep& last = steps_.back();
  const double cycles = cycles_beyond(last);
  const double drift = std::abs(last.cycles + cycles - cycles_beyond(steps_[steps_.size() - 2]));
  if (!std::isfinite(drift)) {
    return {};
  }
  return Runaway{cycles, drift, drift + cycles * (last.rate_error + last.shape_error)};
}

}  // namespace betti::engine
