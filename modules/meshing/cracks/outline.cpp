#include "meshing/cracks/outline.hpp"

#include <fmt/format.h>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::meshing {

Outline::Outline(const CrackOutline& given, int index)
    : ClosedCurve(given.loop, normalized(given.normal)), index_(index), extent_(bounds()) {
  for (const CrackLoop& loop : given.earlier) {
    const geometry::Box& box = earlier_.emplace_back(loop, view()).bounds();
    extent_.include(box.low);
    extent_.include(box.high);
  }
}

// In a band, it blends the band's tangent planes at the two closest points of its edges. So a plane
// stays a plane, however the loops lie in it.
Outline::OnSurface Outline::seen_through(const Vec3& point) const {
  const auto on_plane = [&](const Vec3& origin, const Vec3& across) {
    return point - dot(point - origin, across) / dot(view(), across) * view();
  };
  if (is_plane()) {
    return {on_plane(this->point(0), view()), view()};
  }
  const auto next = std::ranges::partition_point(
      earlier_, [&](const ClosedCurve& loop) { return loop.foot_of(point).margin > 0; });
  const ClosedCurve& outer = next == earlier_.end() ? *this : *next;
  const Foot ahead = outer.foot_of(point);
  const Vec3 across = outer.normal(ahead.place);
  const Vec3 from_ahead = on_plane(outer.point(ahead.place), across);
  if (next == earlier_.begin() || ahead.margin >= 0) {
    return {from_ahead, across};
  }
  const ClosedCurve& inner = *std::prev(next);
  const Foot behind = inner.foot_of(point);
  const Vec3 from_behind = on_plane(inner.point(behind.place), across);
  return {from_behind + behind.margin / (behind.margin - ahead.margin) * (from_ahead - from_behind),
          across};
}

double Outline::height(const Vec3& point) const {
  const OnSurface foot = seen_through(point);
  return dot(point - foot.point, foot.normal);
}

double Outline::depth_of_kink(double place, double angle) const {
  const Vec3 here = point(place);
  for (auto loop = earlier_.rbegin(); loop != earlier_.rend(); ++loop) {
    const double foot = loop->foot_of(here).place;
    if (dot(loop->normal(foot), normal(place)) < std::cos(angle)) {
      return norm(loop->point(foot) - here);
    }
  }
  return HUGE_VAL;
}

double Outline::distance(const Vec3& point) const {
  return std::hypot(height(point), std::max(margin(point), 0.0));
}

bool Outline::may_reach(const Vec3& point, double distance) const {
  return norm(point - centre()) < radius() + distance;
}

std::string Outline::label() const { return fmt::format("cracks[{}]", index_); }

void Outline::refuse(std::string_view cause, const Vec3& point, std::string_view advice) const {
  throw geometry::InputError(
      fmt::format("{} {} at {}. {}", label(), cause, describe(point), advice), {{point}, {}, {}});
}

void Outline::refuse_meeting(const Outline& other, const Vec3& point) const {
  refuse("crosses or touches " + other.label(), point,
         "Move them apart, or give one outline round both.");
}

void Outline::refuse_interface(const Vec3& point) const {
  refuse("meets the interface between two materials", point,
         "A crack on or across an interface is not supported.");
}

void Outline::refuse_too_fine(const Vec3& point) const {
  refuse("would get too many or too small triangles", point,
         "Give larger sizes; they are in the units of the file, before any scale.");
}

void Outline::refuse_grazing(const Vec3& point) const {
  refuse("grazes the surface", point, "Let it stick out clearly, or keep it clear of the surface.");
}

}  // namespace betti::meshing
