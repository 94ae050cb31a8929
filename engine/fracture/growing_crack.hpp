#pragma once

#include <vector>

#include "engine/results.hpp"

namespace betti::engine {

/// The K that drives growth: all three modes together, but no closing.
double driving_intensity(const FrontPoint& point);
/// The angle by which K2 would turn the front, by the greatest hoop stress.
double kink_degrees(const FrontPoint& point);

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
  [[nodiscard]] double greatest_rate() const;

  /// Takes the rates da/dN from a solve on the present outline.
  void take_rates(const Growth& law, const std::vector<CrackResult>& cracks);
  /// Moves each point by its rate times `cycles`, and by what the last step left it behind.
  void advance(double cycles, double exponent);

  /// Once the rates after a step are known: sums over the points of their advance, and of that
  /// times the cycles that it took.
  struct StepSums {
    double weight = 0, cycles = 0;
  };
  [[nodiscard]] StepSums step_sums() const;
  /// Notes how far each point is behind after these cycles, and returns the greatest lag over the
  /// greatest advance.
  double settle(double cycles);

 private:
  struct Point {
    double rate = 0, former_rate = 0;
    double step = 0;       ///< The last advance.
    double extension = 0;  ///< All of them.
    double lag = 0;
    double in_solid = 1;
  };

  void resample();
  /// The mean rate over the last step, if it changes by a constant factor per distance.
  [[nodiscard]] static double mean_rate(const Point& point);

  CrackOutline outline_;
  std::vector<Point> points_;
};

}  // namespace betti::engine
