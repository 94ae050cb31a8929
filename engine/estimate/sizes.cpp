// The part of Errors that chooses the sizes of the next mesh.
#include <algorithm>

#include "engine/estimate/errors.hpp"
#include "engine/fields/stress_measures.hpp"

namespace betti::engine {
namespace {

// In one pass. An estimate on a coarse mesh tells little about a far finer one.
constexpr double least_factor = 0.17;
constexpr double greatest_factor = 1.05;
// The shares of the accuracy that the next mesh aims at. They leave room for a poor prediction.
constexpr double energy_aim = 0.6;
// The true error of a stress can be twice its estimate, which bounds the aims.
constexpr std::array stress_aims{0.15, 0.22, 0.33, 0.45, 0.6};

void shrink_to(double factor, double& to) { to = std::min(to, std::max(factor, least_factor)); }

double expected_count(const std::vector<double>& factors) {
  constexpr double with_transition = 2.5;  // New elements, over those in the refined ones' place.
  double count = 0;
  for (const double factor : factors) {
    count += 1 + with_transition * std::max(1 / (factor * factor) - 1, 0.0);
  }
  return count;
}

// The work that is left if the next mesh has these factors, and aims at that share of the accuracy.
// A low aim costs elements, and a high one risks a further pass. So a large mesh with a few hot
// spots aims low, and one that is mostly hot spot aims high. The odds are from nine parts.
double expected_work(const std::vector<double>& factors, double aim) {
  constexpr double aim_at_even_odds = 0.6;
  const double risk = 1 / (1 + std::pow(aim_at_even_odds / aim, 2.5));
  return std::pow(expected_count(factors), 1.5) * (1 + 1.2 * risk);
}

// Where much of a coarse mesh might hold the peak, refining it all is dear. A pass part of the way
// shows where the peak is.
void stop_part_way(std::vector<double>& factors) {
  constexpr double dear_count = 6000;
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

}  // namespace

// The fewest elements meet a bound on the sum if each new one has the same error.
void Errors::shrink_for_energy(const std::vector<double>& shares, double allowed,
                               std::vector<double>& factors) const {
  // The error over one area falls with this power of the size. Along a singular edge it falls
  // slowly, but only a line of elements multiplies.
  const auto power = [&](std::size_t t) { return zones_.touches[t] != 0 ? 1.5 : 4.0; };
  const auto factor = [&](std::size_t t, double level) {
    return std::clamp(
        std::pow(level / shares[t], 1 / (power(t) + (zones_.touches[t] != 0 ? 1.3 : 2))),
        least_factor, greatest_factor);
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
    shrink_to(shares[t] > 0 ? factor(t, std::exp(low)) : greatest_factor, factors[t]);
  }
}

// Wherever the regular peak may turn out to lie, where displacement is coarse, and round the
// probes.
void Errors::shrink_for_stress(double accuracy, double aim, std::vector<double>& factors) const {
  const geometry::Mesh& mesh = model_.surface.mesh;
  const double peak = std::max(results_.max_von_mises_regular.value, noise_);
  // Stress errs as the square of the size. The indicator of a coarse element has a margin of up to
  // two, which the finer ones will not have.
  const auto factor = [&](int t, double allowed, double stress) {
    const double error = indicators_.stress[t];
    return std::sqrt(allowed / error * std::clamp(error / (0.022 * stress), 1.0, 2.0));
  };
  for (int t = 0; t < model_.shown_triangles; ++t) {
    double highest = -HUGE_VAL;
    for (const int point : facts_.patches.points_of_triangle[t]) {
      const int node = facts_.patches.node_of_point[point];
      const bool is_peak =
          norm(mesh.nodes[node] - results_.max_von_mises_regular.point) < size_of(mesh, t);
      if (is_peak || zones_.radii[node] >= 1) {
        highest = std::max(highest, von_mises(results_.stress[point]));
      }
    }
    if (indicators_.displacement[t] > 0 && zones_.touches[t] == 0) {
      shrink_to(std::pow(energy_aim * accuracy * results_.max_displacement.value /
                             indicators_.displacement[t],
                         1 / 2.2),
                factors[t]);
    }
    // Below the peak, an error matters only if it could make up the difference. Then the stress may
    // well turn out higher, and the peak need not.
    const double error = indicators_.stress[t];
    if (const double slack = peak - highest; highest > 0 && !lacks_shear() && 1.3 * error > slack) {
      shrink_to(factor(t, aim * accuracy * peak + 0.5 * std::max(slack - 0.5 * error, 0.0), peak),
                factors[t]);
    }
  }
  for (const Probe& probe : probes_) {
    for (const int t : facts_.locator.within(probe.point, probe.reach)) {
      if (const double error = local_error_at(probe.point, t); error > 0) {
        shrink_to(
            factor(t, aim * accuracy * probe.scale * indicators_.stress[t] / error, probe.scale),
            factors[t]);
      }
    }
  }
}

void Errors::shrink_at_fronts(double accuracy, std::vector<double>& factors) const {
  for (const CrackResult& crack : results_.cracks) {
    for (const FrontPoint& point : crack.front) {
      const int t = facts_.locator.closest(point.point).triangle;
      shrink_to(
          std::clamp(std::pow(0.45 * accuracy / std::ranges::max(point.error), 1 / 1.5), 0.4, 0.9),
          factors[t]);
    }
  }
}

std::vector<double> Errors::size_factors(double accuracy, bool only_cracks) const {
  std::vector<double> factors(energy_shares_.size(), greatest_factor);
  shrink_for_energy(energy_shares_, energy_aim * accuracy, factors);
  if (!only_cracks) {
    const std::vector<double> for_energy = factors;
    double least = HUGE_VAL;
    for (const double aim : stress_aims) {
      std::vector<double> tried = for_energy;
      shrink_for_stress(accuracy, aim, tried);
      if (const double work = expected_work(tried, aim); work < least) {
        least = work;
        factors = std::move(tried);
      }
    }
    if (expected_count(factors) > 1.4 * expected_count(for_energy)) {
      stop_part_way(factors);
    }
  }
  if (!crack_shares_.empty()) {
    // The error of K has these three parts. They come to a fifth, a fifth and 0.45 of the accuracy.
    shrink_for_energy(energy_shares_, 0.4 * accuracy, factors);
    shrink_for_energy(crack_shares_, 0.8 * accuracy, factors);
    shrink_at_fronts(accuracy, factors);
  }
  return factors;
}

}  // namespace betti::engine
