#include "meshing/cracks/closed_curve.hpp"

#include <algorithm>

namespace betti::meshing {

namespace {

// A polygon stands for a curve where it turns so little between sides so short, in lengths of the
// whole outline. Rounding it there moves it by under 1/3,000 of that length.
constexpr double most_turn_on_curve = 0.1;
constexpr double longest_side_on_curve = 1.0 / 40;
constexpr std::size_t sides_per_ball = 24;

}  // namespace

Vec3 loop_tangent(const std::vector<Vec3>& points, std::ptrdiff_t index) {
  const auto at = [&](std::ptrdiff_t k) {
    return points[(k + std::ssize(points)) % points.size()];
  };
  const Vec3 before = at(index) - at(index - 1);
  const Vec3 after = at(index + 1) - at(index);
  return normalized(dot(after, after) * before + dot(before, before) * after);
}

ClosedCurve::ClosedCurve(const CrackLoop& loop, const Vec3& view)
    : view_(view), points_(loop.points), places_{0} {
  const auto count = static_cast<int>(points_.size());
  points_.push_back(points_[0]);
  for (int k = 0; k < count; ++k) {
    places_.push_back(places_.back() + norm(points_[k + 1] - points_[k]));
  }
  for (int k = 0; k <= count; ++k) {
    tangents_.push_back(loop_tangent(loop.points, k));
    normals_.push_back(loop.normals.empty() ? view : loop.normals[k % count]);
    const Vec3 before = points_[k] - points_[(k + count - 1) % count];
    const Vec3 after = points_[k % count + 1] - points_[k];
    is_corner_.push_back(!loop.smooth &&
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
    const Vec3 fine = point(fine_places_.back());
    fine_points_.push_back(flattened(fine));
    bounds_.include(fine);
  }
  for (std::size_t k = 0; k + 1 < fine_points_.size(); k += sides_per_ball) {
    const std::size_t last = std::min(k + sides_per_ball, fine_points_.size() - 1);
    Ball& ball = balls_.emplace_back(Ball{fine_points_[(k + last) / 2], 0});
    for (std::size_t i = k; i <= last; ++i) {
      ball.radius = std::max(ball.radius, 1.001 * norm(fine_points_[i] - ball.centre));
    }
  }
}

std::pair<std::ptrdiff_t, double> ClosedCurve::side_at(double place) const {
  place -= length() * std::floor(place / length());
  const auto k =
      std::upper_bound(places_.begin() + 1, places_.end() - 1, place) - places_.begin() - 1;
  return {k, (place - places_[k]) / (places_[k + 1] - places_[k])};
}

Vec3 ClosedCurve::point(double place) const {
  const auto [k, u] = side_at(place);
  const double span = places_[k + 1] - places_[k];
  const Vec3 chord = points_[k + 1] - points_[k];
  const auto slant = [&](std::ptrdiff_t end) {
    return is_corner_[end] ? Vec3() : span * tangents_[end] - chord;
  };
  return points_[k] + u * chord + u * (1 - u) * ((1 - u) * slant(k) - u * slant(k + 1));
}

Vec3 ClosedCurve::tangent(double place) const {
  const double step = 1e-6 * length();
  return normalized(point(place + step) - point(place - step));
}

Vec3 ClosedCurve::normal(double place) const {
  const auto [k, u] = side_at(place);
  return normalized((1 - u) * normals_[k] + u * normals_[k + 1]);
}

double ClosedCurve::touching_radius(double place) const {
  const Vec3 here = flattened(point(place));
  const Vec3 inward = normalized(cross(view_, tangent(place)));
  double radius = HUGE_VAL;
  for (const Vec3& other : fine_points_) {
    if (const Vec3 chord = other - here; norm(chord) > 1e-4 * length()) {
      radius = std::min(radius, dot(chord, chord) / (2 * std::abs(dot(chord, inward))));
    }
  }
  return radius;
}

ClosedCurve::Foot ClosedCurve::foot_of(const Vec3& point) const {
  const Vec3 flat = flattened(point);
  const Vec3 up = cross(view_, tangents_[0]);
  Foot foot;
  bool is_inside = false;
  double reach = HUGE_VAL;
  for (const Ball& ball : balls_) {
    reach = std::min(reach, norm(ball.centre - flat));
  }
  for (std::size_t k = 0; k + 1 < fine_points_.size(); ++k) {
    if (k % sides_per_ball == 0) {
      const auto& [centre, radius] = balls_[k / sides_per_ball];
      if (norm(centre - flat) > reach + radius && std::abs(dot(centre - flat, up)) > radius) {
        k += sides_per_ball - 1;
        continue;
      }
    }
    const Vec3 from = fine_points_[k] - flat;
    const Vec3 to = fine_points_[k + 1] - flat;
    const Vec3 side = to - from;
    const double share = std::clamp(-dot(from, side) / dot(side, side), 0.0, 1.0);
    if (const Vec3 gap = from + share * side; dot(gap, gap) < foot.margin) {
      foot = {std::lerp(fine_places_[k], fine_places_[k + 1], share), dot(gap, gap)};
    }
    // A ray from inside crosses the line an odd number of times.
    if (const bool rises = dot(to, up) > 0;
        rises != (dot(from, up) > 0) && rises == (dot(cross(from, to), view_) > 0)) {
      is_inside = !is_inside;
    }
  }
  return {foot.place, (is_inside ? -1 : 1) * std::sqrt(foot.margin)};
}

}  // namespace betti::meshing
