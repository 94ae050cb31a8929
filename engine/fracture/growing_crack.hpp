#pragma once

#include <span>
#include <vector>

#include "engine/fracture/life.hpp"
#include "engine/fracture/spectrum.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// A crack's outline while it grows. The part of it that sticks out of the solid follows the ends
/// of the fronts, so those stay on the surface whatever its shape. Time is counted in blocks of the
/// loads.
class GrowingCrack {
 public:
  explicit GrowingCrack(CrackOutline outline);

  [[nodiscard]] const CrackOutline& outline() const { return outline_; }
  /// Whether another crack has taken it in.
  [[nodiscard]] bool is_gone() const { return points_.empty(); }
  /// The area of the outline over half its length: a circle's radius, or about a slit's width.
  [[nodiscard]] double size() const;
  /// The greatest advance of any point in the solid.
  [[nodiscard]] double extension() const;
  /// Zero if all points are below the threshold.
  [[nodiscard]] double greatest_rate() const;
  /// Its size over the first.
  [[nodiscard]] double magnification() const { return size() / first_size_; }
  /// The greatest angle between the outline's view and a normal of the crack.
  [[nodiscard]] double tilt() const;

  /// Takes the drives, one list for each of the cracks, from a solve on the present outline.
  void take_drives(std::span<const CrackResult> cracks,
                   std::span<const std::vector<FrontDrive>> drives);
  /// Moves each point by its rate times `blocks`, and by what the last step left it behind.
  void advance(double blocks, bool may_turn);
  /// Takes in a crack in its own plane whose front is about to meet its own. Returns the gap that
  /// this has closed, if it did.
  std::optional<double> join(GrowingCrack& other);

  /// A size that the mesh needed near the crack as it was `before` the advance, moved with the
  /// front.
  [[nodiscard]] SizeSample carried(const SizeSample& sample, const GrowingCrack& before) const;

  /// Once the rates after a step are known: sums over the points that have moved, each weighted by
  /// its advance times its rate. The shape's error needs the blocks, so `settle` adds it.
  struct StepSums {
    double weight = 0;
    LifeStep step;
  };
  void add_step(StepSums& sums) const;
  /// Notes how far each point is behind after these blocks. Returns the sum, with the same weights,
  /// of what that and a late turn do to the rate, as far as the error of K does not explain it.
  double settle(double blocks);
  void forget_lag();

 private:
  /// The advance per block without the job's threshold, its relative error, and the greatest range
  /// over the threshold.
  struct Rate {
    double value = 0, error = 0, excess = 0;

    [[nodiscard]] bool moves() const { return value > 0 && excess >= 1; }
  };
  struct Point {
    Rate rate, former;
    double slope = 0;      ///< Of the law.
    double turn = 0;       ///< The kink that K asks for.
    Vec3 wanted_normal;    ///< After that kink.
    Vec3 normal;           ///< Of the crack behind it.
    double moved = 0;      ///< One if the last step began above the threshold.
    double step = 0;       ///< The last advance.
    double extension = 0;  ///< All of them.
    double lag = 0;
    double in_solid = 1;
  };
  static Point between(const Point& from, const Point& to, double share);

  /// Appends the point a share of the way along a side.
  void add_on_side(std::ptrdiff_t side, double share, std::vector<Vec3>& places,
                   std::vector<Point>& points) const;
  void resample();
  /// Becomes the outside of itself and of `others`, with no notch sharper than the radius.
  void round_off(double radius, std::span<const GrowingCrack> others);
  /// Per point: its wanted advance and normal, as means over its neighbours.
  [[nodiscard]] std::vector<std::pair<double, Vec3>> smooth_advance(double blocks) const;
  void choose_view();

  /// Over the last step; see LifeStep.
  [[nodiscard]] double stretch_of(const Point& point) const;
  [[nodiscard]] double mean_rate(const Point& point) const;
  [[nodiscard]] double weight_of(const Point& point) const;
  [[nodiscard]] static double share_above_threshold(const Point& point);

  CrackOutline outline_;
  std::vector<Point> points_;
  double first_size_ = 0;
};

}  // namespace betti::engine
