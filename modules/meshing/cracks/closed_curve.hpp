#pragma once

#include <vector>

#include "meshing/cracks/crack_outline.hpp"

namespace betti::meshing {

using geometry::Vec3;

/// The tangent of the parabola through a point of a closed line and its neighbours.
Vec3 loop_tangent(const std::vector<Vec3>& points, std::ptrdiff_t index);

/// The curve through the points of a loop, as seen along a unit vector. A place on it is about the
/// length up to there, and may lie outside one period.
class ClosedCurve {
 public:
  ClosedCurve(const CrackLoop& loop, const Vec3& view);

  [[nodiscard]] const Vec3& view() const { return view_; }
  [[nodiscard]] double length() const { return places_.back(); }
  [[nodiscard]] const geometry::Box& bounds() const { return bounds_; }
  [[nodiscard]] bool is_smooth() const { return corners_.empty(); }
  /// The places of a polygon's corners, ascending. Points that only follow a curve are none.
  [[nodiscard]] const std::vector<double>& corners() const { return corners_; }

  [[nodiscard]] Vec3 point(double place) const;
  [[nodiscard]] Vec3 tangent(double place) const;
  /// Of the crack just behind it.
  [[nodiscard]] Vec3 normal(double place) const;
  /// The radius of the largest circle that touches the curve at a place, on either side, and does
  /// not cross it.
  [[nodiscard]] double touching_radius(double place) const;

  /// The closest point of the curve, across the view.
  struct Foot {
    double place = 0;
    double margin = HUGE_VAL;  ///< The distance, negative inside.
  };
  [[nodiscard]] Foot foot_of(const Vec3& point) const;

 private:
  /// The side that a place lies on, and the share of it.
  [[nodiscard]] std::pair<std::ptrdiff_t, double> side_at(double place) const;
  [[nodiscard]] Vec3 flattened(const Vec3& point) const {
    return point - dot(point - points_[0], view_) * view_;
  }

  Vec3 view_;
  geometry::Box bounds_;
  std::vector<double> corners_;
  // Each of these lists ends where it has begun.
  std::vector<Vec3> points_, tangents_, normals_;
  std::vector<bool> is_corner_;
  std::vector<double> places_;
  std::vector<Vec3> fine_points_;  ///< Flattened, and so many that straight lines may join them.
  std::vector<double> fine_places_;
  /// Round each run of those sides.
  struct Ball {
    Vec3 centre;
    double radius;
  };
  std::vector<Ball> balls_;
};

}  // namespace betti::meshing
