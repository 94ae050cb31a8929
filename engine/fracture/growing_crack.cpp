#include "engine/fracture/growing_crack.hpp"

#include <algorithm>
#include <map>
#include <numbers>

#include "meshing/cracks/closed_curve.hpp"
#include "meshing/cracks/rolled_line.hpp"

namespace betti::engine {
namespace {

using meshing::loop_tangent;

constexpr double points_per_measure = 22;
constexpr int most_points = 256;
// In sizes of the crack. K in a sharper notch, or across a narrower gap, is so high that they fill
// within a small part of a step.
constexpr double least_notch = 0.15;
// A plane crack stays plane below this kink, which changes K by 0.1%.
constexpr double least_kink = 0.05;
// A front overshoots if it takes all of a slight turn at once.
constexpr double damping = 0.7;
constexpr double sharp_kink = 0.5;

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

template <class Visit>
void for_each_normal(const CrackOutline& outline, const Visit& visit) {
  for (const meshing::CrackLoop& loop : outline.earlier) {
    std::ranges::for_each(loop.normals, visit);
  }
  std::ranges::for_each(outline.loop.normals, visit);
}

// The normal of the crack that is farthest from the view.
Vec3 most_tilted(const CrackOutline& outline) {
  Vec3 found = outline.normal;
  for_each_normal(outline, [&](const Vec3& normal) {
    found = dot(normal - found, outline.normal) < 0 ? normal : found;
  });
  return found;
}

}  // namespace

GrowingCrack::GrowingCrack(CrackOutline outline) : outline_(std::move(outline)) {
  outline_.normal = normalized(outline_.normal);
  points_.resize(outline_.loop.points.size());
  for (Point& point : points_) {
    point.normal = point.wanted_normal = outline_.normal;
  }
  resample();
  first_size_ = size();
}

double GrowingCrack::size() const {
  const std::vector<Vec3>& places = outline_.loop.points;
  Vec3 twice_area;
  for (std::ptrdiff_t k = 0; k < std::ssize(places); ++k) {
    twice_area += cross(places[k] - places[0], cyclic(places, k + 1) - places[0]);
  }
  return is_gone() ? 0 : norm(twice_area) / lengths_along(places).back();
}

double GrowingCrack::extension() const {
  double greatest = 0;
  for (const Point& point : points_) {
    greatest = std::max(greatest, point.in_solid > 0.5 ? point.extension : 0);
  }
  return greatest;
}

double GrowingCrack::greatest_rate() const {
  double greatest = 0;
  for (const Point& point : points_) {
    greatest = std::max(greatest, point.rate.moves() ? point.rate.value : 0);
  }
  return greatest;
}

double GrowingCrack::tilt() const {
  return std::acos(std::min(dot(most_tilted(outline_), outline_.normal), 1.0));
}

GrowingCrack::Point GrowingCrack::between(const Point& from, const Point& to, double share) {
  Point point;
  for (Rate Point::*rate : {&Point::rate, &Point::former}) {
    for (double Rate::*value : {&Rate::value, &Rate::error, &Rate::excess}) {
      point.*rate.*value = std::lerp(from.*rate.*value, to.*rate.*value, share);
    }
  }
  for (double Point::*value : {&Point::slope, &Point::turn, &Point::moved, &Point::step,
                               &Point::extension, &Point::lag, &Point::in_solid}) {
    point.*value = std::lerp(from.*value, to.*value, share);
  }
  for (Vec3 Point::*normal : {&Point::wanted_normal, &Point::normal}) {
    point.*normal = normalized((1 - share) * (from.*normal) + share * (to.*normal));
  }
  return point;
}

void GrowingCrack::add_on_side(std::ptrdiff_t side, double share, std::vector<Vec3>& places,
                               std::vector<Point>& points) const {
  const std::vector<Vec3>& old = outline_.loop.points;
  const Vec3 chord = cyclic(old, side + 1) - old[side];
  const Vec3 bow = (1 - share) * (norm(chord) * loop_tangent(old, side) - chord) -
                   share * (norm(chord) * loop_tangent(old, side + 1) - chord);
  places.push_back(old[side] + share * chord +
                   (outline_.loop.smooth ? share * (1 - share) : 0) * bow);
  points.push_back(between(points_[side], cyclic(points_, side + 1), share));
}

// Points go by length, by turn and by length in the solid, so that the tips of a long crack get
// enough, and so does a short front.
void GrowingCrack::resample() {
  const std::vector<Vec3>& old = outline_.loop.points;
  const std::vector<double> lengths = lengths_along(old);
  const auto in_solid = [&](std::ptrdiff_t k) {
    return std::max(points_[k].in_solid, cyclic(points_, k + 1).in_solid) *
           (lengths[k + 1] - lengths[k]);
  };
  double solid_length = 1e-9 * lengths.back();
  for (std::ptrdiff_t k = 0; k < std::ssize(old); ++k) {
    solid_length += in_solid(k);
  }
  std::vector<double> measures{0};
  for (std::ptrdiff_t k = 0; k < std::ssize(old); ++k) {
    const double share = (lengths[k + 1] - lengths[k]) / lengths.back();
    const double turn =
        outline_.loop.smooth
            ? norm(loop_tangent(old, k + 1) - loop_tangent(old, k)) / (2 * std::numbers::pi)
            : share;
    measures.push_back(measures.back() + share + turn + in_solid(k) / solid_length);
  }
  const int count =
      std::min(static_cast<int>(std::lround(points_per_measure * measures.back())), most_points);
  std::vector<Vec3> places;
  std::vector<Point> points;
  for (int i = 0; i < count; ++i) {
    const double measure = measures.back() * i / count;
    const auto k = std::ranges::upper_bound(measures, measure) - measures.begin() - 1;
    add_on_side(k, (measure - measures[k]) / (measures[k + 1] - measures[k]), places, points);
  }
  outline_.loop.points = std::move(places);
  points_ = std::move(points);
  if (!outline_.earlier.empty()) {
    outline_.loop.normals.resize(points_.size());
    std::ranges::transform(points_, outline_.loop.normals.begin(), &Point::normal);
  }
}

void GrowingCrack::round_off(double radius, std::span<const GrowingCrack> others) {
  std::vector<Vec3> places;
  std::vector<Point> points;
  const auto add = [&](const GrowingCrack& crack) {
    const std::vector<Vec3>& old = crack.outline_.loop.points;
    for (std::ptrdiff_t k = 0; k < std::ssize(old); ++k) {
      const int parts = 1 + static_cast<int>(5 * norm(cyclic(old, k + 1) - old[k]) / radius);
      for (int part = 0; part < parts; ++part) {
        crack.add_on_side(k, 1.0 * part / parts, places, points);
      }
    }
  };
  add(*this);
  std::ranges::for_each(others, add);
  const std::vector<meshing::RolledPoint> line =
      meshing::rolled_line(places, outline_.normal, radius);
  if (line.size() == places.size() &&
      std::ranges::max(line, {}, &meshing::RolledPoint::share).share == 0) {
    return;
  }
  outline_.loop.points.clear();
  points_.clear();
  for (const meshing::RolledPoint& each : line) {
    outline_.loop.points.push_back(each.point);
    Point& point = points_.emplace_back(between(points[each.from], points[each.to], each.share));
    // A point in a filled notch has not come there by its rate.
    point.moved = each.share > 0 ? 0 : point.moved;
  }
}

void GrowingCrack::take_drives(std::span<const CrackResult> cracks,
                               std::span<const std::vector<FrontDrive>> drives) {
  // Far enough above any threshold, and finite.
  constexpr double most_excess = 1e6;
  if (is_gone()) {
    return;
  }
  const std::vector<double> lengths = lengths_along(outline_.loop.points);
  // By the length along the outline: a point of a front, and the length of its side.
  std::map<double, std::pair<Point, double>> known;
  for (std::size_t c = 0; c < cracks.size(); ++c) {
    const std::vector<FrontPoint>& front = cracks[c].front;
    for (std::size_t k = 0; k < front.size() && cracks[c].condition == outline_.condition; ++k) {
      const FrontPoint& at = front[k];
      const FrontDrive& drive = drives[c][k];
      const bool first = k == 0 || front[k - 1].front != at.front;
      Point point;
      point.rate = {drive.rate, drive.rate_error, std::min(drive.excess, most_excess)};
      point.slope = drive.slope;
      point.turn = std::abs(drive.turn);
      const double turn =
          drive.turn * std::lerp(damping, 1.0, std::min(point.turn / sharp_kink, 1.0));
      point.normal = point.wanted_normal =
          std::copysign(1.0, dot(at.normal, outline_.normal)) *
          (std::cos(turn) * at.normal - std::sin(turn) * at.outward);
      const double length = closest_on(outline_.loop.points, at.point).length;
      for (const double period : {-lengths.back(), 0.0, lengths.back()}) {
        known[length + period] = {
            point, first ? 2 * at.arc_length : at.arc_length - front[k - 1].arc_length};
      }
    }
  }
  for (std::size_t k = 0; k < points_.size(); ++k) {
    Point& point = points_[k];
    if (known.empty()) {  // All its fronts have left the solid.
      point.rate = {};
      point.moved = 0;
      continue;
    }
    const auto after = known.upper_bound(lengths[k]);
    const auto before = std::prev(after);
    const Point found = between(before->second.first, after->second.first,
                                (lengths[k] - before->first) / (after->first - before->first));
    point.rate = found.rate;
    point.slope = found.slope;
    point.turn = found.turn;
    point.wanted_normal = found.wanted_normal;
    point.in_solid = lengths[k] - before->first < before->second.second ||
                             after->first - lengths[k] < after->second.second
                         ? 1
                         : 0;
  }
}

// A wave in the front dies away after an advance of its length over pi times the law's slope.
// Shorter waves would overshoot, so the advance is smoothed over that length. A point that stands
// still shares the length of those near it, so no corner forms between them.
std::vector<std::pair<double, Vec3>> GrowingCrack::smooth_advance(double blocks) const {
  const std::vector<Vec3>& places = outline_.loop.points;
  const std::vector<double> lengths = lengths_along(places);
  const double present_size = size();
  std::vector<double> wanted;
  std::vector<double> widths;
  for (const Point& point : points_) {
    wanted.push_back(point.rate.moves() ? std::max(blocks * point.rate.value + point.lag, 0.0) : 0);
    widths.push_back(
        std::clamp(0.35 * point.slope * wanted.back(), 1e-9 * present_size, 0.5 * present_size));
  }
  std::vector<std::pair<double, Vec3>> means;
  for (std::ptrdiff_t k = 0; k < std::ssize(places); ++k) {
    const auto bell = [&](std::ptrdiff_t other, double width) {
      const double apart = std::remainder(lengths[other] - lengths[k], lengths.back()) / width;
      return std::exp(-0.5 * apart * apart);
    };
    double width = 0;
    for (std::ptrdiff_t other = 0; other < std::ssize(places); ++other) {
      width = std::max(width, widths[other] * bell(other, 3 * widths[other]));
    }
    double sum = 0;
    double weights = 0;
    Vec3 normal = 1e-9 * present_size * present_size * points_[k].normal;
    for (std::ptrdiff_t other = 0; other < std::ssize(places); ++other) {
      const double weight =
          norm(cyclic(places, other + 1) - cyclic(places, other - 1)) * bell(other, width);
      sum += weight * wanted[other];
      normal += weight * wanted[other] * points_[other].wanted_normal;
      weights += weight;
    }
    means.emplace_back(sum / weights, normalized(normal));
  }
  return means;
}

// The centre of the least cap that holds all normals, by Badoiu and Clarkson's iteration.
void GrowingCrack::choose_view() {
  for (int k = 2; k < 100; ++k) {
    outline_.normal = normalized(outline_.normal + (most_tilted(outline_) - outline_.normal) / k);
  }
}

void GrowingCrack::advance(double blocks, bool may_turn) {
  if (greatest_rate() == 0) {
    for (Point& point : points_) {
      point.former = point.rate;
      point.moved = point.step = 0;
    }
    return;
  }
  const std::vector<std::pair<double, Vec3>> means = smooth_advance(blocks);
  const std::vector<Vec3> old = outline_.loop.points;
  const double longest = std::ranges::max(means, {}, &std::pair<double, Vec3>::first).first;
  bool turns = !outline_.earlier.empty();
  for (std::size_t k = 0; k < old.size() && may_turn; ++k) {
    turns = turns || (points_[k].in_solid > 0.5 && means[k].first > 0.1 * longest &&
                      norm(means[k].second - points_[k].normal) > damping * least_kink);
  }
  if (turns) {
    outline_.loop.normals.resize(old.size(), outline_.normal);
    outline_.earlier.push_back(outline_.loop);
  }
  for (std::ptrdiff_t k = 0; k < std::ssize(old); ++k) {
    Point& point = points_[k];
    const Vec3 tangent = loop_tangent(old, k);
    const Vec3 ahead = normalized(cross(tangent, turns ? means[k].second : outline_.normal));
    point.step = means[k].first;
    outline_.loop.points[k] += point.step * ahead;
    point.normal = turns ? cross(ahead, tangent) : outline_.normal;
    point.moved = point.rate.moves() ? 1 : 0;
    point.former = point.rate;
    point.extension += point.step;
  }
  outline_.loop.smooth = true;
  round_off(least_notch * size(), {});
  resample();
  if (turns) {
    choose_view();
  }
}

std::optional<double> GrowingCrack::join(GrowingCrack& other) {
  if (is_gone() || other.is_gone() || !outline_.earlier.empty() ||
      !other.outline_.earlier.empty()) {
    return {};
  }
  const double radius = least_notch * std::min(size(), other.size());
  const meshing::ClosedCurve own(outline_.loop, outline_.normal);
  double gap = HUGE_VAL;
  for (std::size_t k = 0; k < other.points_.size(); ++k) {
    const Vec3& place = other.outline_.loop.points[k];
    if (std::abs(dot(place - outline_.loop.points[0], outline_.normal)) > 0.1 * radius) {
      return {};
    }
    gap = std::min(gap, other.points_[k].in_solid > 0.5 ? own.foot_of(place).margin : HUGE_VAL);
  }
  if (gap > radius) {
    return {};
  }
  for (Vec3& place : other.outline_.loop.points) {
    place -= dot(place - outline_.loop.points[0], outline_.normal) * outline_.normal;
  }
  for (Point& point : other.points_) {
    point.normal = point.wanted_normal = outline_.normal;
  }
  round_off(1.5 * radius, {&other, 1});
  outline_.loop.smooth = true;
  resample();
  first_size_ = std::max(first_size_, other.first_size_);
  other.points_.clear();
  other.outline_.loop = {};
  return std::max(gap, 0.0);
}

SizeSample GrowingCrack::carried(const SizeSample& sample, const GrowingCrack& before) const {
  const Vec3 from = closest_on(before.outline_.loop.points, sample.point).point;
  const double share = std::max(1 - norm(sample.point - from) / before.size(), 0.0);
  return {sample.point + share * (closest_on(outline_.loop.points, from).point - from),
          sample.size * size() / before.size()};
}

double GrowingCrack::stretch_of(const Point& point) const {
  return -std::log1p(-point.step / (first_size_ + point.extension));
}

// The rate is taken as a power of the first size plus the extension, as a self-similar crack's is.
double GrowingCrack::mean_rate(const Point& point) const {
  const double rate = point.rate.value;
  const double former = point.former.value;
  if (rate == 0 || former == 0) {
    return 0.5 * (rate + former);
  }
  const auto mean_of_exp = [](double x) { return x == 0 ? 1 : std::expm1(x) / x; };
  const double stretch = stretch_of(point);
  return former * mean_of_exp(stretch) / mean_of_exp(stretch - std::log(rate / former));
}

double GrowingCrack::weight_of(const Point& point) const {
  return point.in_solid * point.moved * mean_rate(point) * point.step;
}

double GrowingCrack::share_above_threshold(const Point& point) {
  const auto [low, high] = std::minmax(point.rate.excess, point.former.excess);
  if (high < 1 || low >= 1) {
    return high < 1 ? 0 : 1;
  }
  return std::log(high) / std::log(high / low);
}

void GrowingCrack::add_step(StepSums& sums) const {
  for (const Point& point : points_) {
    sums.step.cycles += point.in_solid * point.moved * (point.step - point.lag) * point.step;
    if (const double weight = weight_of(point); weight > 0) {
      sums.weight += weight;
      sums.step.stretch += weight * stretch_of(point);
      // A rate that starts or ends at zero has no logarithm. It counts as changed a thousandfold.
      sums.step.growth +=
          weight * std::log(std::clamp(point.rate.value / point.former.value, 1e-3, 1e3));
      sums.step.rate_error += weight * 0.5 * (point.rate.error + point.former.error);
    }
  }
}

// K goes as the root of the size, and a band that misses its way by an angle has 3/8 of its square
// less. Both faults grow from nothing over the step.
double GrowingCrack::settle(double blocks) {
  const double present_size = size();
  double sum = 0;
  for (Point& point : points_) {
    const double behind =
        point.lag + share_above_threshold(point) * blocks * mean_rate(point) - point.step;
    const double scatter = 0.5 * (point.rate.error + point.former.error) * point.step;
    const double explained = std::isnan(scatter) ? 0 : scatter;  // The error of K may be unknown.
    const double turn = outline_.earlier.empty() ? 0 : point.turn;
    sum += weight_of(point) * 0.5 * point.slope *
           (0.5 * std::max(std::abs(behind) - explained, 0.0) / present_size + 0.375 * turn * turn);
    // Making up half of it damps the front's own response.
    point.lag = std::min(0.5 * behind, least_notch * present_size);
  }
  return sum;
}

void GrowingCrack::forget_lag() {
  for (Point& point : points_) {
    point.lag = 0;
  }
}

}  // namespace betti::engine
