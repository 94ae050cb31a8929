#include "meshing/cracks/outline.hpp"

#include <fmt/format.h>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::meshing {

namespace {

// A polygon stands for a curve where it turns so little between sides so short, in lengths of the
// whole outline. Rounding it there moves it by under 1/3,000 of that length.
constexpr double most_turn_on_curve = 0.1;
constexpr double longest_side_on_curve = 1.0 / 40;

}  // namespace

Outline::Outline(const CrackOutline& given, int index)
    : index_(index), normal_(normalized(given.normal)), points_(given.points), places_{0} {
  const auto count = static_cast<int>(points_.size());
  points_.push_back(points_[0]);
  for (int k = 0; k < count; ++k) {
    places_.push_back(places_.back() + norm(points_[k + 1] - points_[k]));
  }
  for (int k = 0; k <= count; ++k) {
    // Of the parabola through the point and its neighbours.
    const Vec3 before = points_[k] - points_[(k + count - 1) % count];
    const Vec3 after = points_[k % count + 1] - points_[k];
    tangents_.push_back(normalized(dot(after, after) * before + dot(before, before) * after));
    is_corner_.push_back(!given.smooth &&
                         (norm(normalized(after) - normalized(before)) > most_turn_on_curve ||
                          std::max(norm(before), norm(after)) > longest_side_on_curve * length()));
    if (k < count && is_corner_[k]) {
      corners_.push_back(places_[k]);
    }
  }
  const int parts = std::max(512 / count, 2);
  for (int i = 0; i <= parts * count; ++i) {
    const int k = std::min(i / parts, count - 1);
    fine_places_.push_back(std::lerp(places_[k], places_[k + 1], (i - k * parts) / (1.0 * parts)));
    fine_points_.push_back(point(fine_places_.back()));
    bounds_.include(fine_points_.back());
  }
}

Vec3 Outline::point(double place) const {
  place -= length() * std::floor(place / length());
  const auto k =
      std::upper_bound(places_.begin() + 1, places_.end() - 1, place) - places_.begin() - 1;
  const double span = places_[k + 1] - places_[k];
  const double u = (place - places_[k]) / span;
  const Vec3 chord = points_[k + 1] - points_[k];
  const auto slant = [&](std::size_t end) {
    return is_corner_[end] ? Vec3() : span * tangents_[end] - chord;
  };
  return points_[k] + u * chord + u * (1 - u) * ((1 - u) * slant(k) - u * slant(k + 1));
}

Vec3 Outline::tangent(double place) const {
  const double step = 1e-6 * length();
  return normalized(point(place + step) - point(place - step));
}

double Outline::touching_radius(double place) const {
  const Vec3 here = point(place);
  const Vec3 inward = cross(normal_, tangent(place));
  double radius = HUGE_VAL;
  for (const Vec3& other : fine_points_) {
    if (const Vec3 chord = other - here; norm(chord) > 1e-4 * length()) {
      radius = std::min(radius, dot(chord, chord) / (2 * std::abs(dot(chord, inward))));
    }
  }
  return radius;
}

Outline::Foot Outline::foot_of(const Vec3& point) const {
  const Vec3 flat = point - height(point) * normal_;
  const Vec3 up = cross(normal_, tangents_[0]);
  Foot foot;
  bool is_inside = false;
  for (std::size_t k = 0; k + 1 < fine_points_.size(); ++k) {
    const Vec3 from = fine_points_[k] - flat;
    const Vec3 to = fine_points_[k + 1] - flat;
    const Vec3 side = to - from;
    const double share = std::clamp(-dot(from, side) / dot(side, side), 0.0, 1.0);
    if (const Vec3 gap = from + share * side; dot(gap, gap) < foot.margin) {
      foot = {std::lerp(fine_places_[k], fine_places_[k + 1], share), dot(gap, gap)};
    }
    // A ray from inside crosses the line an odd number of times.
    if (const bool rises = dot(to, up) > 0;
        rises != (dot(from, up) > 0) && rises == (dot(cross(from, to), normal_) > 0)) {
      is_inside = !is_inside;
    }
  }
  return {foot.place, (is_inside ? -1 : 1) * std::sqrt(foot.margin)};
}

double Outline::distance(const Vec3& point) const {
  return std::hypot(height(point), std::max(margin(point), 0.0));
}

bool Outline::may_reach(const Vec3& point, double distance) const {
  return norm(point - bounds_.centre()) < radius() + distance;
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
