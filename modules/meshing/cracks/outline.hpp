#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "meshing/cracks/crack_outline.hpp"

namespace betti::meshing {

using geometry::Vec3;

/// The closed line round a plane crack. A place on it is about the length up to there, and may lie
/// outside one period. The line runs counter-clockwise about the normal.
class Outline {
 public:
  /// `index` is its place among the job's cracks.
  Outline(const CrackOutline& given, int index);

  [[nodiscard]] int index() const { return index_; }
  [[nodiscard]] const Vec3& normal() const { return normal_; }
  [[nodiscard]] double length() const { return places_.back(); }
  [[nodiscard]] bool is_smooth() const { return corners_.empty(); }
  /// The places of a polygon's corners, ascending. Points that only follow a curve are none.
  [[nodiscard]] const std::vector<double>& corners() const { return corners_; }
  /// Of a ball round it.
  [[nodiscard]] Vec3 centre() const { return bounds_.centre(); }
  [[nodiscard]] double radius() const { return bounds_.diagonal() / 2; }

  [[nodiscard]] Vec3 point(double place) const;
  [[nodiscard]] Vec3 tangent(double place) const;
  /// The radius of the largest circle that touches the line at a place, on either side, and does
  /// not cross it.
  [[nodiscard]] double touching_radius(double place) const;

  /// Over the plane.
  [[nodiscard]] double height(const Vec3& point) const { return dot(point - points_[0], normal_); }
  /// The distance from the line within the plane, negative inside.
  [[nodiscard]] double margin(const Vec3& point) const { return foot_of(point).margin; }
  /// Of the closest point of the line.
  [[nodiscard]] double place_of(const Vec3& point) const { return foot_of(point).place; }
  /// From the area that it bounds.
  [[nodiscard]] double distance(const Vec3& point) const;
  /// A quick test, which is false only if that area is farther than `distance`.
  [[nodiscard]] bool may_reach(const Vec3& point, double distance) const;

  /// "cracks[0]"
  [[nodiscard]] std::string label() const;
  /// Throws InputError: "<label> <cause> at <point>. <advice>"
  [[noreturn]] void refuse(std::string_view cause, const Vec3& point,
                           std::string_view advice) const;
  [[noreturn]] void refuse_meeting(const Outline& other, const Vec3& point) const;
  [[noreturn]] void refuse_interface(const Vec3& point) const;
  [[noreturn]] void refuse_too_fine(const Vec3& point) const;
  [[noreturn]] void refuse_grazing(const Vec3& point) const;

 private:
  struct Foot {
    double place = 0;
    double margin = HUGE_VAL;
  };
  [[nodiscard]] Foot foot_of(const Vec3& point) const;

  int index_;
  Vec3 normal_;
  std::vector<double> corners_;
  geometry::Box bounds_;
  // Each of these lists ends where it has begun.
  std::vector<Vec3> points_, tangents_;
  std::vector<bool> is_corner_;
  std::vector<double> places_;
  std::vector<Vec3> fine_points_;  ///< So many that straight lines may join them.
  std::vector<double> fine_places_;
};

}  // namespace betti::meshing
