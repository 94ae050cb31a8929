#pragma once

#include <vector>

#include "engine/fracture/life.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// A crack's outline while it grows in its plane. The part of it that sticks out of the solid
/// follows the ends of the front, so those stay on the surface whatever its shape.
class GrowingCrack {
 public:
  explicit GrowingCrack(CrackOutline outline);

  [[nodiscard]] const CrackOutline& outline() const { return outline_; }
  /// The area of the outline over half its length: a circle's radius, or about a slit's width.
  [[nodiscard]] double size() const;
  /// The greatest advance of any point in the solid.
  [[nodiscard]] double extension() const;
  /// Zero if all points are below the threshold.
  [[nodiscard]] double greatest_rate() const;
  /// Its size over the first.
  [[nodiscard]] double magnification() const { return size() / first_size_; }

  /// Takes the rates da/dN from a solve on the present outline.
  void take_rates(const Growth& law, const std::vector<CrackResult>& cracks);
  /// Moves each point by its rate times `cycles`, and by what the last step left it behind.
  void advance(double cycles, double exponent);

  /// A size that the mesh needed near the crack as it was `before` the advance, moved with the
  /// front.
  [[nodiscard]] SizeSample carried(const SizeSample& sample, const GrowingCrack& before) const;

  /// Once the rates after a step are known: sums over the points that have moved, each weighted by
  /// its advance times its rate. The shape's error needs the cycles, so `settle` adds it.
  struct StepSums {
    double weight = 0;
    LifeStep step;
  };
  void add_step(StepSums& sums) const;
  /// Notes how far each point is behind after these cycles. Returns the sum, with the same weights,
  /// of that distance over the crack's size, as far as the error of K does not explain it.
  double settle(double cycles);

 private:
  struct Point {
    /// By the law without its threshold, and the relative error of that.
    double rate = 0, rate_error = 0;
    double former_rate = 0, former_rate_error = 0;
    double moved = 0;      ///< One if the last step began above the threshold.
    double step = 0;       ///< The last advance.
    double extension = 0;  ///< All of them.
    double lag = 0;
    double in_solid = 1;
  };

  void resample();
  [[nodiscard]] bool moves_at(double rate) const { return rate > 0 && rate >= threshold_rate_; }
  /// Over the last step; see LifeStep.
  [[nodiscard]] double stretch_of(const Point& point) const;
  [[nodiscard]] double mean_rate(const Point& point) const;
  [[nodiscard]] double weight_of(const Point& point) const;
  [[nodiscard]] double share_above_threshold(const Point& point) const;

  CrackOutline outline_;
  std::vector<Point> points_;
  double first_size_ = 0;
  double threshold_rate_ = 0;
};

}  // namespace betti::engine
