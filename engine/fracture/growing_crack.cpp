#include "engine/fracture/growing_crack.hpp"

#include <algorithm>
#include <map>
#include <numbers>

namespace betti::engine {
namespace {

constexpr int outline_points = 64;

template <class Value>
const Value& cyclic(const std::vector<Value>& values, std::ptrdiff_t index) {
  return values[(index + std::ssize(values)) % std::ssize(values)];
}

// The length along a closed line up to each point, and then its whole length.
std::vector<double> lengths_along(const std::vector<Vec3>& points) {
  std::vector<double> lengths{0};
  for (std::ptrdiff_t k = 0; k < std::ssize(points); ++k) {
    lengths.push_back(lengths.back() + norm(cyclic(points, k + 1) - points[k]));
  }
  return lengths;
}

// Of the parabola through a point and its neighbours.
Vec3 tangent_at(const std::vector<Vec3>& points, std::ptrdiff_t k) {
  const Vec3 before = cyclic(points, k) - cyclic(points, k - 1);
  const Vec3 after = cyclic(points, k + 1) - cyclic(points, k);
  return normalized(dot(after, after) * before + dot(before, before) * after);
}

double length_at_closest(const std::vector<Vec3>& points, const std::vector<double>& lengths,
                         const Vec3& target) {
  double nearest = HUGE_VAL;
  double length = 0;
  for (std::ptrdiff_t k = 0; k < std::ssize(points); ++k) {
    const Vec3 side = cyclic(points, k + 1) - points[k];
    const double share = std::clamp(dot(target - points[k], side) / dot(side, side), 0.0, 1.0);
    if (const double gap = norm(points[k] + share * side - target); gap < nearest) {
      nearest = gap;
      length = std::lerp(lengths[k], lengths[k + 1], share);
    }
  }
  return length;
}

}  // namespace

double driving_intensity(const FrontPoint& point) {
  return std::hypot(std::max(point.intensity[0], 0.0), point.intensity[1], point.intensity[2]);
}

double kink_degrees(const FrontPoint& point) {
  const double opening = std::max(point.intensity[0], 0.0);
  const double sliding = std::abs(point.intensity[1]);
  return 2 *
         std::atan2(2 * sliding, opening + std::sqrt(opening * opening + 8 * sliding * sliding)) *
         180 / std::numbers::pi;
}

GrowingCrack::GrowingCrack(CrackOutline outline)
    : outline_(std::move(outline)), points_(outline_.points.size()) {
  outline_.normal = normalized(outline_.normal);
  resample();
}

double GrowingCrack::size() const {
  double twice_area = 0;
  for (std::ptrdiff_t k = 0; k < std::ssize(points_); ++k) {
    twice_area += dot(outline_.normal, cross(outline_.points[k] - outline_.points[0],
                                             cyclic(outline_.points, k + 1) - outline_.points[0]));
  }
  return twice_area / lengths_along(outline_.points).back();
}

double GrowingCrack::extension() const {
  double greatest = 0;
  for (const Point& point : points_) {
    greatest = std::max(greatest, point.in_solid > 0.5 ? point.extension : 0);
  }
  return greatest;
}

double GrowingCrack::greatest_rate() const {
  return std::ranges::max(points_, {}, &Point::rate).rate;
}

// Points go half by length and half by turn, so that the tips of a long crack get enough.
void GrowingCrack::resample() {
  const std::vector<Vec3>& old = outline_.points;
  const std::vector<double> lengths = lengths_along(old);
  std::vector<double> measures{0};
  for (std::ptrdiff_t k = 0; k < std::ssize(old); ++k) {
    const double turn = outline_.smooth ? norm(tangent_at(old, k + 1) - tangent_at(old, k)) : 0;
    measures.push_back(measures.back() + (lengths[k + 1] - lengths[k]) / lengths.back() +
                       turn / (2 * std::numbers::pi));
  }
  std::vector<Vec3> places;
  std::vector<Point> points;
  for (int i = 0; i < outline_points; ++i) {
    const double measure = measures.back() * i / outline_points;
    const auto k = std::ranges::upper_bound(measures, measure) - measures.begin() - 1;
    const double s = (measure - measures[k]) / (measures[k + 1] - measures[k]);
    const Vec3 side = cyclic(old, k + 1) - old[k];
    const Vec3 bow = (1 - s) * (norm(side) * tangent_at(old, k) - side) -
                     s * (norm(side) * tangent_at(old, k + 1) - side);
    places.push_back(old[k] + s * side + (outline_.smooth ? s * (1 - s) : 0) * bow);
    Point& point = points.emplace_back();
    for (double Point::*value : {&Point::rate, &Point::former_rate, &Point::step, &Point::extension,
                                 &Point::lag, &Point::in_solid}) {
      point.*value = std::lerp(points_[k].*value, cyclic(points_, k + 1).*value, s);
    }
  }
  outline_.points = std::move(places);
  points_ = std::move(points);
}

void GrowingCrack::take_rates(const Growth& law, const std::vector<CrackResult>& cracks) {
  const std::vector<double> lengths = lengths_along(outline_.points);
  // By the length along the outline: the range of K, and the length of the front's side there.
  std::map<double, std::array<double, 2>> known;
  for (const CrackResult& crack : cracks) {
    for (std::size_t k = 0; k < crack.front.size() && crack.condition == outline_.condition; ++k) {
      const FrontPoint& point = crack.front[k];
      const double length = length_at_closest(outline_.points, lengths, point.point);
      const bool first = k == 0 || crack.front[k - 1].front != point.front;
      const double side =
          first ? 2 * point.arc_length : point.arc_length - crack.front[k - 1].arc_length;
      for (const double turn : {-lengths.back(), 0.0, lengths.back()}) {
        known[length + turn] = {(1 - law.ratio) * driving_intensity(point), side};
      }
    }
  }
  for (std::size_t k = 0; k < points_.size() && !known.empty(); ++k) {
    const auto after = known.upper_bound(lengths[k]);
    const auto before = std::prev(after);
    const double range = std::lerp(before->second[0], after->second[0],
                                   (lengths[k] - before->first) / (after->first - before->first));
    points_[k].rate =
        range < law.threshold.value_or(0) ? 0 : law.coefficient * std::pow(range, law.exponent);
    points_[k].in_solid = lengths[k] - before->first < before->second[1] ||
                                  after->first - lengths[k] < after->second[1]
                              ? 1
                              : 0;
  }
}

// A wave in the front dies away after an advance of its length over pi times the exponent. Shorter
// waves would overshoot, so the advance is smoothed over that length.
void GrowingCrack::advance(double cycles, double exponent) {
  const std::vector<double> lengths = lengths_along(outline_.points);
  const auto wanted = [&](const Point& point) {
    return std::max(cycles * point.rate + point.lag, 0.0);
  };
  const std::vector<Vec3> old = outline_.points;
  for (std::ptrdiff_t k = 0; k < std::ssize(old); ++k) {
    const double width = 0.35 * exponent * wanted(points_[k]) + 1e-9 * lengths.back();
    double sum = 0;
    double weights = 0;
    for (std::ptrdiff_t other = 0; other < std::ssize(old); ++other) {
      const double apart = std::remainder(lengths[other] - lengths[k], lengths.back()) / width;
      const double weight =
          norm(cyclic(old, other + 1) - cyclic(old, other - 1)) * std::exp(-0.5 * apart * apart);
      sum += weight * wanted(points_[other]);
      weights += weight;
    }
    points_[k].step = sum / weights;
    outline_.points[k] += points_[k].step * cross(tangent_at(old, k), outline_.normal);
  }
  for (Point& point : points_) {
    point.former_rate = point.rate;
    point.extension += point.step;
  }
  outline_.smooth = true;
  resample();
}

double GrowingCrack::mean_rate(const Point& point) {
  const double growth =
      point.rate > 0 && point.former_rate > 0 ? std::log(point.rate / point.former_rate) : 0;
  return std::abs(growth) > 1e-6 ? point.former_rate * growth / -std::expm1(-growth)
                                 : 0.5 * (point.rate + point.former_rate);
}

GrowingCrack::StepSums GrowingCrack::step_sums() const {
  StepSums sums;
  for (const Point& point : points_) {
    sums.weight += point.in_solid * mean_rate(point) * point.step;
    sums.cycles += point.in_solid * (point.step - point.lag) * point.step;
  }
  return sums;
}

double GrowingCrack::settle(double cycles) {
  double lag = 0;
  for (Point& point : points_) {
    // Making up half of it damps the front's own response.
    point.lag = 0.5 * (point.lag + cycles * mean_rate(point) - point.step);
    lag = std::max(lag, 2 * point.in_solid * std::abs(point.lag));
  }
  return lag / std::max(std::ranges::max(points_, {}, &Point::step).step, 1e-9 * size());
}

}  // namespace betti::engine
