#include "engine/fracture/spectrum.hpp"

#include <tbb/parallel_for.h>

#include <Eigen/Eigenvalues>

#include "engine/fracture/mixed_mode.hpp"
#include "engine/fracture/rainflow.hpp"

namespace betti::engine {
namespace {

// A long block's cycles are put into bins of 2% in range, and of a 32nd of the whole span in mean.
// A bin's mean cycle errs by m (m - 1) / 24 times 2% squared in the rate.
constexpr std::size_t most_single_cycles = 500;
constexpr double range_bin = 0.02;
constexpr double mean_bins = 32;
constexpr double least_range = 1e-4;

Vec3 sizes_of(const Vec3& v) { return {std::abs(v.x), std::abs(v.y), std::abs(v.z)}; }

}  // namespace

// K at a point, and its error: under the steady loads, and under those and each varying one.
struct Spectrum::PointLoads {
  struct Known {
    Vec3 value, error;
  };

  // The steady loads count `steady_share` times.
  [[nodiscard]] Known at(std::span<const double> factors, double steady_share) const {
    Known sum;
    for (std::size_t k = 0; k <= factors.size(); ++k) {
      const double factor = k < factors.size() ? factors[k] : steady_share;
      const Known& load = k < factors.size() ? varying[k] : steady;
      sum = {sum.value + factor * load.value, sum.error + std::abs(factor) * load.error};
      steady_share -= factor;
    }
    return sum;
  }

  Known steady;
  std::vector<Known> varying;
  double noise = 0;  // The greatest error of K on the crack.
};

Spectrum::Spectrum(const Growth& growth)
    : growth_(growth),
      history_(growth.history.empty() ? std::vector<LoadHistory>{{0, {growth.ratio, 1}}}
                                      : growth.history) {
  if (history_.size() == 1) {
    shared_bins_ = bins_of(history_[0].factors);
  }
}

std::vector<Spectrum::Bin> Spectrum::bins_of(const std::vector<double>& series) const {
  const std::vector<std::array<int, 2>> cycles = rainflow(series);
  std::vector<Bin> bins;
  std::map<std::array<long, 2>, std::size_t> bin_at;
  for (const auto& cycle : cycles) {
    const auto [bottom, top] = cycle;
    std::size_t index = bins.size();
    if (cycles.size() > most_single_cycles && &cycle != &cycles.back()) {
      const double span = series[cycles.back()[1]] - series[cycles.back()[0]];
      const double range = std::max((series[top] - series[bottom]) / span, least_range);
      const double mean = 0.5 * (series[top] + series[bottom]) / span;
      index =
          bin_at
              .try_emplace(
                  {std::lround(std::log(range) / range_bin), std::lround(mean_bins * mean)}, index)
              .first->second;
    }
    if (index == bins.size()) {
      bins.push_back(
          {0, std::vector<double>(history_.size()), std::vector<double>(history_.size())});
    }
    Bin& bin = bins[index];
    ++bin.count;
    for (std::size_t k = 0; k < history_.size(); ++k) {
      bin.bottom[k] += (history_[k].factors[bottom] - bin.bottom[k]) / bin.count;
      bin.top[k] += (history_[k].factors[top] - bin.top[k]) / bin.count;
    }
  }
  return bins;
}

// The mixture of the three modes that varies most: K1 alone, if the crack only opens.
std::vector<double> Spectrum::series_at(const PointLoads& loads) const {
  const auto count = std::ssize(history_[0].factors);
  Eigen::Matrix3Xd intensities = Eigen::Matrix3Xd::Zero(3, count);
  for (std::size_t k = 0; k < history_.size(); ++k) {
    const Vec3 unit = loads.varying[k].value - loads.steady.value;
    intensities.noalias() += Eigen::Vector3d(unit.x, unit.y, unit.z) *
                             Eigen::RowVectorXd::Map(history_[k].factors.data(), count);
  }
  intensities.colwise() -= Eigen::Vector3d(intensities.rowwise().mean());
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(intensities.lazyProduct(intensities.transpose()));
  std::vector<double> series(count);
  Eigen::RowVectorXd::Map(series.data(), count) =
      axes.eigenvectors().col(2).transpose().lazyProduct(intensities);
  return series;
}

FrontDrive Spectrum::drive_of(const PointLoads& loads, const std::vector<Bin>& bins,
                              double size) const {
  const auto effective = [&](const Vec3& k) {
    return growth_.planar ? std::hypot(std::max(k.x, 0.0), k.y, k.z) : kinked_intensity(k);
  };
  const auto with_error = [&](const PointLoads::Known& k) {
    return effective(Vec3{k.value.x, std::abs(k.value.y), std::abs(k.value.z)} + k.error);
  };
  FrontDrive drive;
  std::vector<double> swing(history_.size());
  for (const Bin& bin : bins) {
    drive.cycles += bin.count;
    const std::array ends{loads.at(bin.bottom, 1), loads.at(bin.top, 1)};
    const PointLoads::Known top =
        std::ranges::max(ends, {}, [&](const PointLoads::Known& k) { return effective(k.value); });
    std::ranges::transform(bin.top, bin.bottom, swing.begin(), std::minus());
    PointLoads::Known change = loads.at(swing, 0);
    // K1 counts in full if either end opens the crack. A closed crack needs real sliding.
    const bool opens = std::max(ends[0].value.x, ends[1].value.x) > 0;
    change.value = sizes_of({opens ? change.value.x : 0, change.value.y, change.value.z});
    const IntensityCycle cycle{effective(change.value), effective(top.value)};
    const double greatest_swing =
        std::abs(std::ranges::max(swing, {}, [](double f) { return f * f; }));
    drive.peak = std::max(drive.peak, cycle.peak);
    if (cycle.range <= (opens ? 0 : greatest_swing * loads.noise)) {
      continue;
    }
    const double threshold = &bin == &bins.back() ? 0 : growth_.threshold.value_or(0);
    const auto rate_of = [&](double range, double peak, double least) {
      return range < least ? 0 : bin.count * growth_rate(growth_.law, {range, peak}, size);
    };
    const double rate = rate_of(cycle.range, cycle.peak, threshold);
    const double wider = with_error(change);
    drive.rate += rate;
    drive.rate_error += std::abs(rate_of(wider, cycle.peak, threshold) - rate) +
                        std::abs(rate_of(cycle.range, with_error(top), threshold) - rate);
    drive.slope +=
        rate > 0 ? rate * std::log(rate_of(1.001 * cycle.range, 1.001 * cycle.peak, 0) / rate) /
                       std::log(1.001)
                 : 0;
    drive.turn += rate * kink_angle(top.value);
    drive.twist += rate > 0 ? rate * std::abs(top.value.z) / cycle.peak : 0;
    drive.excess =
        std::max(drive.excess, cycle.range / std::max(growth_.threshold.value_or(0),
                                                      own_threshold(growth_.law, cycle, size)));
    if (cycle.range > drive.greatest.range) {
      drive.greatest = cycle;
      drive.range_error = wider / cycle.range - 1;
    }
  }
  if (drive.rate > 0) {
    drive.slope /= drive.rate;
    drive.turn /= drive.rate;
    drive.twist /= drive.rate;
    drive.rate_error = std::min(drive.rate_error / drive.rate, drive.slope);
  } else {
    drive.rate_error = 0;
  }
  return drive;
}

std::vector<FrontDrive> Spectrum::drives_of(const Results& results, std::size_t crack,
                                            double size) const {
  std::vector<PointLoads> points(results.cracks[crack].front.size());
  double noise = 0;
  const auto add = [&](const Results& load, bool is_steady) {
    const double greatest = greatest_intensity(load.cracks[crack]);
    for (std::size_t k = 0; k < points.size(); ++k) {
      const FrontPoint& at = load.cracks[crack].front[k];
      const PointLoads::Known known{{at.intensity[0], at.intensity[1], at.intensity[2]},
                                    greatest * Vec3{at.error[0], at.error[1], at.error[2]}};
      (is_steady ? points[k].steady : points[k].varying.emplace_back()) = known;
      noise = std::max(noise, norm(known.error));
    }
  };
  for (const LoadHistory& each : history_) {
    add(growth_.history.empty() ? results : results.cases[each.load_case], false);
  }
  if (!growth_.history.empty()) {
    add(results.cases.back(), true);
  }
  std::vector<FrontDrive> drives(points.size());
  tbb::parallel_for(std::size_t{0}, points.size(), [&](std::size_t k) {
    points[k].noise = noise;
    drives[k] = history_.size() == 1 ? drive_of(points[k], shared_bins_, size)
                                     : drive_of(points[k], bins_of(series_at(points[k])), size);
  });
  return drives;
}

}  // namespace betti::engine
