#include "engine/fracture/load_cycle.hpp"

#include <algorithm>
#include <numbers>

namespace betti::engine {

LoadCycle::LoadCycle(const FrontPoint& point, double ratio) {
  const auto [k1, k2, k3] = point.intensity;
  const std::array modes{std::max(k1, ratio * k1) > 0 ? k1 : 0, k2, k3};
  const double size = std::hypot(modes[0], k2, k3);
  range = (1 - ratio) * size;
  for (int mode = 0; mode < 3 && size > 0; ++mode) {
    range_error += (1 - ratio) * std::abs(modes[mode] * point.error[mode]) / size;
  }
  for (const double factor : {1.0, ratio}) {
    const double opening = std::max(factor * k1, 0.0);
    const double sliding = std::abs(factor * k2);
    if (const double at_end = std::hypot(opening, sliding, factor * k3); at_end > peak) {
      peak = at_end;
      kink_degrees = 360 / std::numbers::pi *
                     std::atan2(2 * sliding, opening + std::hypot(opening, std::sqrt(8) * sliding));
    }
  }
}

double greatest_intensity(const CrackResult& crack) {
  double greatest = 0;
  for (const FrontPoint& point : crack.front) {
    for (const double k : point.intensity) {
      greatest = std::max(greatest, std::abs(k));
    }
  }
  return greatest;
}

bool stays_closed(const CrackResult& crack, double ratio) {
  double range = 0;
  double error = 0;
  for (const FrontPoint& point : crack.front) {
    if (std::max(point.intensity[0], ratio * point.intensity[0]) > 0) {
      return false;
    }
    range = std::max(range, LoadCycle(point, ratio).range);
    error = std::max(error, std::hypot(point.error[0], point.error[1], point.error[2]));
  }
  return range <= (1 - ratio) * error * greatest_intensity(crack);
}

}  // namespace betti::engine
