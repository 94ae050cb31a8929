#include "engine/estimate/sizes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace betti::engine {
namespace {

// These decide how many passes a job takes, but not its stated errors.

// In one pass. An estimate on a coarse mesh tells little about a far finer one.
constexpr double least_factor = 0.17;
constexpr double greatest_factor = 1.05;
// The shares of the accuracy that the next mesh aims at. They leave room for a poor prediction.
// A lower aim spares a further pass, and is taken if it adds at most this share of triangles.
constexpr std::array local_aims{0.5, 0.4, 0.3, 0.22, 0.15};
constexpr double spare_share = 0.15;
constexpr double remote_aim = 0.4;

// The powers of the size with which errors fall: at an element itself, and in the energy over an
// area or along a singular edge.
constexpr double local_power = 2;
constexpr double smooth_power = 4;
constexpr double singular_power = 1.5;

void shrink_to(double factor, double& to) { to = std::min(to, std::max(factor, least_factor)); }

double expected_count(const std::vector<double>& factors) {
  constexpr double with_transition = 2.5;  // New elements, over those in the refined ones' place.
  double count = 0;
  for (const double factor : factors) {
    count += 1 + with_transition * std::max(1 / (factor * factor) - 1, 0.0);
  }
  return count;
}

// Where much of a coarse mesh might hold the peak, refining it all is dear. A pass part of the way
// shows where the peak is.
void stop_part_way(std::vector<double>& factors) {
  constexpr double dear_count = 4000;
  const auto now = static_cast<double>(factors.size());
  const double full = expected_count(factors);
  if (full < std::max(dear_count, 3.5 * now)) {
    return;
  }
  for (double floor = least_factor; expected_count(factors) > 1.1 * std::sqrt(now * full);) {
    floor *= 1.03;
    std::ranges::for_each(factors, [floor](double& factor) { factor = std::max(factor, floor); });
  }
}

std::vector<double> local_factors(std::span<const Quantity> quantities, std::size_t count,
                                  double allowed) {
  std::vector<double> factors(count, greatest_factor);
  for (const Quantity& quantity : quantities) {
    for (std::size_t t = 0; t < quantity.local.size(); ++t) {
      if (quantity.local[t] > 0) {
        shrink_to(std::pow(allowed / quantity.local[t], 1 / local_power), factors[t]);
      }
    }
  }
  return factors;
}

// The fewest elements meet a bound on a sum if each new one has the same share. Bisection finds
// that share.
void shrink_for_sum(const std::vector<double>& shares, std::span<const std::uint8_t> singular,
                    double allowed, std::vector<double>& factors) {
  const auto power = [&](std::size_t t) {
    return singular[t] != 0 ? singular_power : smooth_power;
  };
  const auto factor = [&](std::size_t t, double level) {
    const double dimension = singular[t] != 0 ? 1.3 : 2;
    return std::clamp(std::pow(level / shares[t], 1 / (power(t) + dimension)), least_factor,
                      factors[t]);
  };
  double low = std::log(1e-8 * allowed / static_cast<double>(shares.size()));
  double high = std::log(allowed);
  // What even the least factor leaves must wait for the next pass.
  double unavoidable = 0;
  for (std::size_t t = 0; t < shares.size(); ++t) {
    unavoidable += shares[t] * std::pow(least_factor, power(t));
  }
  for (int step = 0; step < 16; ++step) {
    const double middle = 0.5 * (low + high);
    double sum = 0;
    for (std::size_t t = 0; t < shares.size(); ++t) {
      sum += shares[t] > 0 ? shares[t] * std::pow(factor(t, std::exp(middle)), power(t)) : 0;
    }
    (sum > std::max(allowed, 1.5 * unavoidable) ? high : low) = middle;
  }
  for (std::size_t t = 0; t < shares.size(); ++t) {
    factors[t] = shares[t] > 0 ? factor(t, std::exp(low)) : factors[t];
  }
}

}  // namespace

std::vector<double> size_factors(std::span<const Quantity> quantities,
                                 std::span<const std::uint8_t> singular, double accuracy) {
  std::vector<double> factors =
      local_factors(quantities, singular.size(), local_aims[0] * accuracy);
  const double affordable = (1 + spare_share) * expected_count(factors);
  for (const double aim : std::span(local_aims).subspan(1)) {
    if (std::vector<double> finer = local_factors(quantities, singular.size(), aim * accuracy);
        expected_count(finer) <= affordable) {
      factors = std::move(finer);
    }
  }
  stop_part_way(factors);
  for (const Quantity& quantity : quantities) {
    if (!quantity.remote.empty()) {
      shrink_for_sum(quantity.remote, singular, remote_aim * accuracy, factors);
    }
  }
  return factors;
}

}  // namespace betti::engine
