#pragma once

#include <optional>
#include <vector>

namespace betti::engine {

/// One step of growth, as means over the points that move. A point's stretch is the logarithm of
/// its crack's first size plus its extension, so a self-similar crack has log(rate) linear in it.
struct LifeStep {
  double cycles = 0;
  double stretch = 0;      ///< Its change over the step.
  double growth = 0;       ///< The change of log(rate).
  double rate_error = 0;   ///< Relative: the error of K times the law's slope.
  double shape_error = 0;  ///< Relative: what the front's lag does to the rates.
};

/// The cycles of all steps, and their error.
class Life {
 public:
  /// The relative error that its length leaves in the cycles of the step that comes next.
  [[nodiscard]] double own_error(const LifeStep& next) const;
  void add(const LifeStep& step) { steps_.push_back(step); }

  /// In cycles: the errors of K and of the steps themselves, summed over the steps.
  [[nodiscard]] double error() const;
  /// d log(rate) / d cycles at the end of the last step; zero before the first.
  [[nodiscard]] double acceleration() const;

  /// The cycles after which the crack is endless, if its rate goes on growing as the same power of
  /// its size, and that power is above one.
  struct Runaway {
    double cycles = 0;  ///< From the end of the last step.
    double drift = 0;   ///< By how much that end of the life has moved with the last step.
    double error = 0;   ///< In cycles.
  };
  [[nodiscard]] std::optional<Runaway> runaway() const;

 private:
  std::vector<LifeStep> steps_;
};

}  // namespace betti::engine
