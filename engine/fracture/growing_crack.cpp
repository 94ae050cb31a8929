#include "engine/fracture/growing_crack.hpp"

#include <algorithm>
#include <map>
#include <numbers>

#include "engine/fracture/load_cycle.hpp"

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

struct Foot {
  Vec3 point;
  double length = 0;  // Along the line.
};

Foot closest_on(const std::vector<Vec3>& points, const Vec3& target) {
  Foot foot{points.front()};
  double length = 0;
  for (std::ptrdiff_t k = 0; k < std::ssize(points); ++k) {
    const Vec3 side = cyclic(points, k + 1) - points[k];
    const double share = std::clamp(dot(target - points[k], side) / dot(side, side), 0.0, 1.0);
    if (const Vec3 point = points[k] + share * side;
        norm(point - target) < norm(foot.point - target)) {
      foot = {point, length + share * norm(side)};
    }
    length += norm(side);
  }
  return foot;
}

}  // namespace

GrowingCrack::GrowingCrack(CrackOutline outline)
    : outline_(std::move(outline)), points_(outline_.points.size()) {
  outline_.normal = normalized(outline_.normal);
  resample();
  first_size_ = size();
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
  const double rate = std::ranges::max(points_, {}, &Point::rate).rate;
  return moves_at(rate) ? rate : 0;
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
    for (double Point::*value : {&Point::former_rate, &Point::former_rate_error, &Point::moved,
                                 &Point::step, &Point::extension, &Point::lag, &Point::in_solid}) {
      point.*value = std::lerp(points_[k].*value, cyclic(points_, k + 1).*value, s);
    }
  }
  outline_.points = std::move(places);
  points_ = std::move(points);
}

void GrowingCrack::take_rates(const Growth& law, const std::vector<CrackResult>& cracks) {
  const std::vector<double> lengths = lengths_along(outline_.points);
  // By the length along the outline: the range of K, the length of the front's side there, and the
  // range's error.
  std::map<double, std::array<double, 3>> known;
  for (const CrackResult& crack : cracks) {
    const double greatest = greatest_intensity(crack);
    const bool is_closed = stays_closed(crack, law.ratio);
    for (std::size_t k = 0; k < crack.front.size() && crack.condition == outline_.condition; ++k) {
      const FrontPoint& point = crack.front[k];
      const double length = closest_on(outline_.points, point.point).length;
      const bool first = k == 0 || crack.front[k - 1].front != point.front;
      const double side =
          first ? 2 * point.arc_length : point.arc_length - crack.front[k - 1].arc_length;
      const LoadCycle cycle(point, law.ratio);
      for (const double turn : {-lengths.back(), 0.0, lengths.back()}) {
        known[length + turn] = {is_closed ? 0 : cycle.range, side, cycle.range_error * greatest};
      }
    }
  }
  threshold_rate_ = law.coefficient * std::pow(law.threshold.value_or(0), law.exponent);
  for (std::size_t k = 0; k < points_.size() && !known.empty(); ++k) {
    const auto after = known.upper_bound(lengths[k]);
    const auto before = std::prev(after);
    const double share = (lengths[k] - before->first) / (after->first - before->first);
    const double range = std::lerp(before->second[0], after->second[0], share);
    const double error = std::lerp(before->second[2], after->second[2], share);
    points_[k].rate = law.coefficient * std::pow(range, law.exponent);
    points_[k].rate_error = range > 0 ? law.exponent * error / std::max(range, error) : 0;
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
    return moves_at(point.rate) ? std::max(cycles * point.rate + point.lag, 0.0) : 0;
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
    point.moved = moves_at(point.rate) ? 1 : 0;
    point.former_rate = point.rate;
    point.former_rate_error = point.rate_error;
    point.extension += point.step;
  }
  outline_.smooth = true;
  resample();
}

SizeSample GrowingCrack::carried(const SizeSample& sample, const GrowingCrack& before) const {
  const Vec3 from = closest_on(before.outline_.points, sample.point).point;
  const double share = std::max(1 - norm(sample.point - from) / before.size(), 0.0);
  return {sample.point + share * (closest_on(outline_.points, from).point - from),
          sample.size * size() / before.size()};
}

double GrowingCrack::stretch_of(const Point& point) const {
  return -std::log1p(-point.step / (first_size_ + point.extension));
}

// The rate is taken as a power of the first size plus the extension, as a self-similar crack's is.
double GrowingCrack::mean_rate(const Point& point) const {
  if (point.rate == 0 || point.former_rate == 0) {
    return 0.5 * (point.rate + point.former_rate);
  }
  const auto mean_of_exp = [](double x) { return x == 0 ? 1 : std::expm1(x) / x; };
  const double stretch = stretch_of(point);
  return point.former_rate * mean_of_exp(stretch) /
         mean_of_exp(stretch - std::log(point.rate / point.former_rate));
}

double GrowingCrack::weight_of(const Point& point) const {
  return point.in_solid * point.moved * mean_rate(point) * point.step;
}

double GrowingCrack::share_above_threshold(const Point& point) const {
  const auto [low, high] = std::minmax(point.rate, point.former_rate);
  if (!moves_at(high) || low >= threshold_rate_) {
    return moves_at(high) ? 1 : 0;
  }
  return std::log(high / threshold_rate_) / std::log(high / low);
}

void GrowingCrack::add_step(StepSums& sums) const {
  for (const Point& point : points_) {
    sums.step.cycles += point.in_solid * (point.step - point.lag) * point.step;
    if (const double weight = weight_of(point); weight > 0) {
      sums.weight += weight;
      sums.step.stretch += weight * stretch_of(point);
      // A rate that ends at zero has no logarithm. It counts as one that falls a thousandfold.
      sums.step.growth += weight * std::log(std::max(point.rate / point.former_rate, 1e-3));
      sums.step.rate_error += weight * 0.5 * (point.rate_error + point.former_rate_error);
    }
  }
}

double GrowingCrack::settle(double cycles) {
  const double present_size = size();
  double sum = 0;
  for (Point& point : points_) {
    const double behind =
        point.lag + share_above_threshold(point) * cycles * mean_rate(point) - point.step;
    const double scatter = 0.5 * (point.rate_error + point.former_rate_error) * point.step;
    const double explained = std::isnan(scatter) ? 0 : scatter;  // The error of K may be unknown.
    sum += weight_of(point) * std::max(std::abs(behind) - explained, 0.0) / present_size;
    // Making up half of it damps the front's own response.
    point.lag = 0.5 * behind;
  }
  return sum;
}

}  // namespace betti::engine
