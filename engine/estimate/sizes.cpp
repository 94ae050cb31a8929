#include "engine/estimate/sizes.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace betti::engine {
namespace {

// These decide how many passes a job takes, but not its stated errors.

struct Pace {
  double least_factor;  // In one pass. An estimate on a coarse mesh tells little about a far finer
                        // one.
  // The shares of the accuracy that the next mesh aims at. They leave room for a poor prediction.
  double local_aim, remote_aim;
};
constexpr Pace usual_pace{0.3, 0.65, 0.55};
// A crack is meshed anew in each pass, and small steps would drown in the scatter of that.
constexpr Pace pace_of_cracks{0.17, 0.5, 0.4};
constexpr double greatest_factor = 1.05;
// A lower aim spares a further pass, and is taken if it adds at most this share of triangles.
constexpr std::array lower_aims{0.5, 0.4, 0.3, 0.22, 0.15};
constexpr double spare_share = 0.08;

// The powers of the size with which errors fall: at an element itself, and in the energy over an
// area or along a singular edge.
constexpr double local_power = 2;
constexpr double smooth_power = 4;
constexpr double singular_power = 1.5;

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
void stop_part_way(double least_factor, std::vector<double>& factors) {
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
                                  double allowed, double least_factor) {
  std::vector<double> factors(count, greatest_factor);
  for (const Quantity& quantity : quantities) {
    for (std::size_t t = 0; t < quantity.local.size(); ++t) {
      if (quantity.local[t] > 0) {
        factors[t] = std::clamp(std::pow(allowed / quantity.local[t], 1 / local_power),
                                least_factor, factors[t]);
      }
    }
  }
  return factors;
}

// The fewest elements meet a bound on a sum if each new one has the same share. Bisection finds
// that share.
void shrink_for_sum(const std::vector<double>& shares, std::span<const std::uint8_t> singular,
                    double allowed, double least_factor, std::vector<double>& factors) {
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

std::vector<Shrinking> size_factors(std::span<const Quantity> quantities,
                                    std::span<const std::uint8_t> singular, double accuracy) {
  const bool needs_finer_cracks = std::ranges::any_of(quantities, [&](const Quantity& each) {
    return each.kind == Quantity::Kind::intensity && each.error > accuracy;
  });
  const Pace& pace = needs_finer_cracks ? pace_of_cracks : usual_pace;
  std::vector<double> factors =
      local_factors(quantities, singular.size(), pace.local_aim * accuracy, pace.least_factor);
  const double affordable = (1 + spare_share) * expected_count(factors);
  for (const double aim : lower_aims) {
    if (std::vector<double> finer =
            local_factors(quantities, singular.size(), aim * accuracy, pace.least_factor);
        expected_count(finer) <= affordable) {
      factors = std::move(finer);
    }
  }
  stop_part_way(pace.least_factor, factors);
  const std::vector<double> local = factors;
  for (const Quantity& quantity : quantities) {
    if (!quantity.remote.empty()) {
      shrink_for_sum(quantity.remote, singular, pace.remote_aim * accuracy, pace.least_factor,
                     factors);
    }
  }
  constexpr double notable_factor = 0.8;
  std::vector<Shrinking> result(factors.size());
  std::ranges::transform(factors, local, result.begin(), [](double factor, double own) {
    return Shrinking{factor, own < notable_factor};
  });
  return result;
}

}  // namespace betti::engine
