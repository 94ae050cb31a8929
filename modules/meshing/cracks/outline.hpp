#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "meshing/cracks/closed_curve.hpp"

namespace betti::meshing {

/// The closed line round a crack, with the surface that it lies on. Beyond the line, that surface
/// goes on straight.
class Outline : public ClosedCurve {
 public:
  /// `index` is its place among the job's cracks.
  Outline(const CrackOutline& given, int index);

  [[nodiscard]] int index() const { return index_; }
  [[nodiscard]] bool is_plane() const { return earlier_.empty(); }
  /// Of a ball round it.
  [[nodiscard]] Vec3 centre() const { return extent_.centre(); }
  [[nodiscard]] double radius() const { return extent_.diagonal() / 2; }

  struct OnSurface {
    Vec3 point, normal;
  };
  /// Where the view through a point meets the surface.
  [[nodiscard]] OnSurface seen_through(const Vec3& point) const;
  /// Over the surface.
  [[nodiscard]] double height(const Vec3& point) const;
  /// The distance from the line across the view, negative inside.
  [[nodiscard]] double margin(const Vec3& point) const { return foot_of(point).margin; }
  /// Of the closest point of the line.
  [[nodiscard]] double place_of(const Vec3& point) const { return foot_of(point).place; }
  /// From the area that it bounds.
  [[nodiscard]] double distance(const Vec3& point) const;
  /// A quick test, which is false only if that area is farther than `distance`.
  [[nodiscard]] bool may_reach(const Vec3& point, double distance) const;
  /// How far behind a place of the line the surface has turned by an angle. Infinite if it has not.
  [[nodiscard]] double depth_of_kink(double place, double angle) const;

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
  int index_;
  geometry::Box extent_;
  std::vector<ClosedCurve> earlier_;
};

}  // namespace betti::meshing
