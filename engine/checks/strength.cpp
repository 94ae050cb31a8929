#include "engine/checks/strength.hpp"

#include <algorithm>

#include "engine/fields/stress_measures.hpp"

namespace betti::engine {
namespace {

// Compression is positive here.
struct FactorOf {
  double operator()(const MohrCoulomb& law) const {
    const double sine = std::sin(law.friction_angle);
    return (mean * sine + law.cohesion * std::cos(law.friction_angle)) /
           std::max(0.5 * (greatest - least) - (0.5 * (greatest + least) - mean) * sine, 1e-300);
  }
  double operator()(const HoekBrown& law) const {
    const auto fails = [&](double factor) {
      const double base = law.mb * (mean + factor * (least - mean)) / law.intact + law.s;
      return base <= 0 || factor * (greatest - least) >= law.intact * std::pow(base, law.a);
    };
    double low = 0;
    double high = greatest_strength_factor;
    for (int step = 0; step < 36; ++step) {
      const double middle = 0.5 * (low + high);
      (fails(middle) ? high : low) = middle;
    }
    return high;
  }

  double greatest, least, mean;
};

double factor_of(const Strength& strength, const FactorOf& stress) {
  return std::clamp(std::visit(stress, strength), least_strength_factor, greatest_strength_factor);
}

FactorOf compressions_of(const Symmetric& stress) {
  const std::array<double, 3> principal = principal_stresses(stress);
  return {-principal[2], -principal[0], -(principal[0] + principal[1] + principal[2]) / 3};
}

}  // namespace

double strength_factor(const Strength& strength, const Symmetric& stress) {
  return factor_of(strength, compressions_of(stress));
}

// The worst is where the least compression falls by the error, or the greatest rises.
double strength_factor_error(const Strength& strength, const Symmetric& stress, double error) {
  const auto [greatest, least, mean] = compressions_of(stress);
  const double factor = strength_factor(strength, stress);
  return std::max(
      std::abs(factor_of(strength, {greatest, least - error, mean - error / 3}) - factor),
      std::abs(factor_of(strength, {greatest + error, least, mean + error / 3}) - factor));
}

bool has_tension(const Symmetric& stress) {
  return principal_stresses(stress)[0] > 0.01 * stress_span(stress);
}

}  // namespace betti::engine
