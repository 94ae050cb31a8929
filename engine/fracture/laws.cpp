#include "engine/fracture/laws.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

// Newman's share of the peak at which the crack opens.
double opening_share(const Nasgro& law, double ratio) {
  const double alpha = law.constraint;
  const double a0 = (0.825 - 0.34 * alpha + 0.05 * alpha * alpha) *
                    std::pow(std::cos(0.5 * std::numbers::pi * law.stress_over_flow), 1 / alpha);
  const double a1 = (0.415 - 0.071 * alpha) * law.stress_over_flow;
  const double a3 = 2 * a0 + a1 - 1;
  const double a2 = 1 - a0 - a1 - a3;
  return ratio < 0 ? a0 + a1 * std::max(ratio, -2.0)
                   : std::max(ratio, a0 + ratio * (a1 + ratio * (a2 + ratio * a3)));
}

// The share of the range in which the crack is open.
double open_share(const Nasgro& law, double ratio) {
  return ratio < 1 ? (1 - opening_share(law, ratio)) / (1 - ratio) : 1;
}

double threshold_of(const Nasgro& law, double ratio, double size) {
  const double spread = ratio < 0 ? law.spread_negative : law.spread;
  return law.threshold * std::sqrt(size / (size + law.intrinsic_size)) /
         std::pow(open_share(law, ratio) / open_share(law, 0), 1 + spread * std::max(ratio, -2.0));
}

// The two neighbours of a key, or the last two at that end.
template <class Value>
auto neighbours_of(const std::map<double, Value>& map, double key) {
  auto after = map.upper_bound(key);
  after = after == map.end() ? std::prev(after) : after;
  after = after == map.begin() && map.size() > 1 ? std::next(after) : after;
  return std::pair(after == map.begin() ? after : std::prev(after), after);
}

// Straight on logarithmic axes.
double log_rate_on(const std::map<double, double>& curve, double range) {
  const auto [low, high] = neighbours_of(curve, range);
  return std::lerp(std::log(low->second), std::log(high->second),
                   std::log(range / low->first) / std::log(high->first / low->first));
}

struct RateOfLaw {
  double operator()(const Paris& law) const {
    return law.coefficient * std::pow(cycle.range, law.exponent);
  }
  double operator()(const Walker& law) const {
    const double tensile = std::min(cycle.range, cycle.peak);
    return law.coefficient *
           std::pow(tensile * std::pow(cycle.peak / tensile, 1 - law.gamma), law.exponent);
  }
  // A step that passes the toughness is taken again, so there the rate need only be large.
  double operator()(const Nasgro& law) const {
    const double above = 1 - threshold_of(law, cycle.ratio(), size) / cycle.range;
    return above <= 0 ? 0
                      : law.coefficient *
                            std::pow(open_share(law, cycle.ratio()) * cycle.range, law.exponent) *
                            std::pow(above, law.p) /
                            std::pow(std::max(1 - cycle.peak / law.toughness, 0.02), law.q);
  }
  double operator()(const RateTable& table) const {
    const auto [low, high] = neighbours_of(table, cycle.ratio());
    const double share =
        low == high
            ? 0
            : std::clamp((cycle.ratio() - low->first) / (high->first - low->first), 0.0, 1.0);
    return std::exp(std::lerp(log_rate_on(low->second, cycle.range),
                              log_rate_on(high->second, cycle.range), share));
  }

  IntensityCycle cycle;
  double size;
};

}  // namespace

double growth_rate(const GrowthLaw& law, const IntensityCycle& cycle, double size) {
  const double rate =
      cycle.range > 0 && cycle.peak > 0 ? std::visit(RateOfLaw{cycle, size}, law) : 0;
  if (!std::isfinite(rate)) {
    throw geometry::InputError(
        fmt::format("growth: the law's rate is infinite at a range of K of {:.4g}. Check its "
                    "exponent, and the units of its constants.",
                    cycle.range));
  }
  return rate;
}

double own_threshold(const GrowthLaw& law, const IntensityCycle& cycle, double size) {
  const auto* nasgro = std::get_if<Nasgro>(&law);
  return nasgro != nullptr && cycle.peak > 0 ? threshold_of(*nasgro, cycle.ratio(), size) : 0;
}

double toughness_of(const Growth& growth) {
  const auto* nasgro = std::get_if<Nasgro>(&growth.law);
  return std::min(growth.toughness.value_or(HUGE_VAL),
                  nasgro != nullptr ? nasgro->toughness : HUGE_VAL);
}

bool is_extrapolated(const GrowthLaw& law, const IntensityCycle& cycle) {
  constexpr double ratio_margin = 0.02;
  const auto* table = std::get_if<RateTable>(&law);
  if (table == nullptr || cycle.range == 0) {
    return false;
  }
  const auto [low, high] = neighbours_of(*table, cycle.ratio());
  return cycle.ratio() < low->first - ratio_margin || cycle.ratio() > high->first + ratio_margin ||
         cycle.range < std::min(low->second.begin()->first, high->second.begin()->first) ||
         cycle.range > std::max(low->second.rbegin()->first, high->second.rbegin()->first);
}

}  // namespace betti::engine
