// The part of checks.hpp on membrane and bending stress, after ASME VIII-2, Annex 5-A.

#include <map>

#include "engine/checks/checks.hpp"
#include "engine/checks/wall_lines.hpp"
#include "engine/setup/validation.hpp"
#include "geometry/describe.hpp"

namespace betti::engine {
namespace {

constexpr int first_panels = 8;
constexpr int most_bisections = 12;
constexpr std::size_t most_panels = 128;
constexpr std::array fine_simpson{1.0 / 12, 4.0 / 12, 2.0 / 12, 4.0 / 12, 1.0 / 12};
constexpr std::array coarse_simpson{1.0 / 6, 0.0, 4.0 / 6, 0.0, 1.0 / 6};

/// The stress along a line, sampled by adaptive Simpson's rule. It may be steep at a notch, and
/// jumps at an interface. Places run from 0 to 1.
class LineSamples {
 public:
  LineSamples(const PointGrid& line, const Answer& answer, const CheckSettings& settings)
      : line_(line), answer_(answer), settings_(settings) {
    for (int k = 0; k < first_panels; ++k) {
      panels_.push_back({1.0 * k / first_panels, 1.0 / first_panels});
    }
    sample_panels();
    values_at(gaps_along(line, answer.solution.model, settings.facts.locator));
    double mean = 0;
    for (const auto& [at, weight] : weights()) {
      mean += weight * stress_span(stress_at(at));
    }
    const double allowed = 0.01 * (settings.accuracy > 0 ? settings.accuracy : 0.01) * mean;
    for (int round = 0; round < most_bisections && bisect(allowed); ++round) {
      sample_panels();
    }
  }

  [[nodiscard]] std::map<double, double> weights() const {
    std::map<double, double> sums;
    for (const Panel& panel : panels_) {
      for (int k = 0; k < 5; ++k) {
        sums[panel.place(k)] += fine_simpson[k] * panel.width;
      }
    }
    return sums;
  }

  /// At an end that lies on an interface, it is the stress on the line's side.
  [[nodiscard]] const Symmetric& stress_at(double at) const {
    const PointResult& sample = samples_.at(at);
    const double step = 0.25 / first_panels;
    const bool is_beyond = (at == 0 || at == 1) && sample.stress_across &&
                           sample.material != samples_.at(std::abs(at - step)).material;
    return is_beyond ? *sample.stress_across : sample.field->stress;
  }

  /// Of the mean stress.
  [[nodiscard]] double quadrature_error() const {
    double sum = 0;
    for (const Panel& panel : panels_) {
      sum += error_of(panel);
    }
    return sum;
  }

  [[nodiscard]] std::vector<Vec3> points_at(const std::vector<double>& places) const {
    std::vector<Vec3> points;
    for (const double at : places) {
      points.push_back(line_.origin + at * line_.spans[0]);
    }
    return points;
  }

  [[nodiscard]] const std::map<double, PointResult>& samples() const { return samples_; }

 private:
  struct Panel {
    double start = 0, width = 0;

    [[nodiscard]] double place(int k) const { return start + 0.25 * k * width; }
  };

  std::vector<PointResult> values_at(const std::vector<double>& places) {
    std::vector<PointResult> values =
        fields_at(answer_, settings_.facts, points_at(places), settings_.control);
    for (const PointResult& value : values) {
      require(value.field.has_value(),
              "{} leaves the solid at {}. A line that is linearised must run through the wall from "
              "one face to the other; \"wall_at\" finds both ends from one point.",
              line_.label, geometry::describe(value.point));
    }
    return values;
  }

  void sample_panels() {
    std::vector<double> places;
    for (const auto& [at, weight] : weights()) {
      if (!samples_.contains(at)) {
        places.push_back(at);
      }
    }
    for (std::size_t k = 0; const PointResult& value : values_at(places)) {
      samples_[places[k++]] = value;
    }
  }

  [[nodiscard]] double error_of(const Panel& panel) const {
    Symmetric gap{};
    for (int k = 0; k < 5; ++k) {
      gap = weighted_sum(1, gap, fine_simpson[k] - coarse_simpson[k], stress_at(panel.place(k)));
    }
    return panel.width * stress_span(gap);
  }

  /// Returns whether any panel errs by more than `allowed`, and could be halved.
  bool bisect(double allowed) {
    const std::size_t count = panels_.size();
    for (std::size_t k = 0; k < count && panels_.size() < most_panels; ++k) {
      if (error_of(panels_[k]) > allowed) {
        panels_[k].width /= 2;
        panels_.push_back({panels_[k].place(4), panels_[k].width});
      }
    }
    return panels_.size() > count;
  }

  const PointGrid& line_;
  const Answer& answer_;
  const CheckSettings& settings_;
  std::vector<Panel> panels_;
  std::map<double, PointResult> samples_;
};

/// P s P, where P projects on the plane across the unit vector `along`.
Symmetric part_across(const Symmetric& stress, const Vec3& along) {
  const auto projected = [&](int axis) {
    return geometry::unit_vector(axis) - along[axis] * along;
  };
  Symmetric part{};
  for (std::size_t k = 0; const auto& [i, j] : kernels::symmetric_axes) {
    part[k++] = dot(projected(i), kernels::times(stress, projected(j)));
  }
  return part;
}

/// `ends` has the whole stress there, if it is finite.
Linearised::Figures figures_by(StressMeasure measure, const Linearised& parts,
                               const std::array<std::optional<Symmetric>, 2>& ends) {
  Linearised::Figures figures{measure(parts.membrane), measure(parts.bending)};
  for (int end = 0; end < 2; ++end) {
    const Symmetric linear = weighted_sum(1, parts.membrane, end == 0 ? 1 : -1, parts.bending);
    const std::optional<Symmetric>& whole = ends[end];
    figures.membrane_plus_bending[end] = measure(linear);
    figures.peak[end] = whole ? measure(weighted_sum(1, *whole, -1, linear)) : NAN;
  }
  return figures;
}

// With the error e along the line, membrane plus bending at the start errs by at most the integral
// of |4 - 6 x| e across the line, and of e in its other components.
Quantity measure_errors(const LineSamples& line, const MeasuredCase& measured,
                        const StressErrors& errors, const CheckSettings& settings,
                        const Results& results, Linearised& parts) {
  std::vector<double> places;
  std::vector<PointResult> shown;
  for (const auto& [at, sample] : line.samples()) {
    places.push_back(at);
    shown.push_back(sample);
  }
  const bool shows_plain = &measured.shown == &measured.plain;
  const std::vector<PointResult> other =
      fields_at(shows_plain ? errors.changes.corrected : measured.plain, settings.facts,
                line.points_at(places), settings.control);
  std::vector<PointError> points =
      errors_at(errors, shows_plain ? shown : other, shows_plain ? other : shown);
  std::array<double, 2> sums{};
  double mean = std::numeric_limits<double>::min();
  for (std::size_t k = 0; const auto& [at, weight] : line.weights()) {
    // A point that only one of the two solutions has in the solid lies on the surface.
    const double error = points[k].error = std::fmax(points[k].error, 0);
    sums[0] += weight * error * std::max(std::abs(4 - 6 * at), 1.0);
    sums[1] += weight * error * std::max(std::abs(6 * at - 2), 1.0);
    mean += weight * points[k++].error;
  }
  const double error = std::max(sums[0], sums[1]) + 4 * line.quadrature_error();
  const double greatest =
      std::max({parts.von_mises.membrane, parts.von_mises.bending,
                std::ranges::max(parts.von_mises.membrane_plus_bending), errors.negligible});
  parts.error = error / greatest;
  double peak_error = 0;
  double at_ends = greatest;
  for (int end = 0; end < 2; ++end) {
    if (const PointError& point = end == 0 ? points.front() : points.back();
        !std::isnan(parts.von_mises.peak[end])) {
      peak_error = std::max(peak_error, point.error);
      at_ends = std::max(at_ends, von_mises(line.stress_at(end)));
    }
  }
  parts.peak_error = (error + peak_error) / at_ends;
  // A line with little stress counts against a share of the regular peak, as a probe does.
  const double in_goal = error / std::max(greatest, least_scale(errors, results));
  for (PointError& point : points) {
    point.error = in_goal * std::min(point.error / mean, 1.0);
  }
  Quantity quantity = quantity_at(errors, Quantity::Kind::line, "a linearised stress", points);
  quantity.error = in_goal;
  return quantity;
}

}  // namespace

// With x from 0 to 1: membrane = integral of s, and bending = 6 times that of s (1/2 - x).
Linearised linearise(const PointGrid& line, const MeasuredCase& measured,
                     const std::optional<StressErrors>& errors, const CheckSettings& settings,
                     const Results& results, std::vector<Quantity>& quantities) {
  const LineSamples samples(line, measured.shown, settings);
  Linearised parts;
  for (const auto& [at, weight] : samples.weights()) {
    parts.membrane = weighted_sum(1, parts.membrane, weight, samples.stress_at(at));
    parts.bending = weighted_sum(1, parts.bending, 6 * (0.5 - at) * weight, samples.stress_at(at));
  }
  parts.bending = part_across(parts.bending, normalized(line.spans[0]));
  std::array<std::optional<Symmetric>, 2> ends;
  for (int end = 0; end < 2; ++end) {
    if (measured.zones.nearest(line.origin + end * line.spans[0]).radii > least_radii) {
      ends[end] = samples.stress_at(end);
    }
  }
  parts.von_mises = figures_by(von_mises, parts, ends);
  parts.tresca = figures_by(tresca, parts, ends);
  if (errors) {
    quantities.push_back(measure_errors(samples, measured, *errors, settings, results, parts));
  }
  return parts;
}

}  // namespace betti::engine
