#include "engine/fracture/mixed_mode.hpp"

#include <algorithm>

namespace betti::engine {
namespace {

// The tangent of half the kink's angle, without its sign.
double half_turn(const Vec3& intensity) {
  const double opening = std::max(intensity.x, 0.0);
  const double sliding = std::abs(intensity.y);
  return sliding > 0 ? 2 * sliding / (opening + std::hypot(opening, std::sqrt(8) * sliding)) : 0;
}

}  // namespace

double kink_angle(const Vec3& intensity) {
  return -std::copysign(2 * std::atan(half_turn(intensity)), intensity.y);
}

// With t = tan(angle / 2), the hoop stress is (K1 + 3 |K2| t) / (1 + t^2)^1.5, and the shear along
// the front K3 / (1 + t^2)^0.5. That shear is greatest at t = 0, so the peak lies between the two.
double kinked_intensity(const Vec3& intensity) {
  const auto principal = [&](double t) {
    const double cosine = 1 / std::sqrt(1 + t * t);
    const double half_hoop = 0.5 * (std::max(intensity.x, 0.0) + 3 * std::abs(intensity.y) * t) *
                             cosine * cosine * cosine;
    return half_hoop + std::sqrt(half_hoop * half_hoop + std::pow(intensity.z * cosine, 2));
  };
  double low = 0;
  double high = half_turn(intensity);
  while (high - low > 0.01) {
    const double middle = 0.5 * (low + high);
    (principal(middle + 1e-4) > principal(middle) ? low : high) = middle;
  }
  return std::max(principal(low), principal(high));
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

}  // namespace betti::engine
