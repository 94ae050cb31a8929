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

// With x from 0 to 1: membrane = integral of s, and bending = 6 times that of s (1/2 - x).
template <class Stress>
Linearised split(const PointGrid& line, const LineSamples& samples, const Stress& stress_of) {
  Linearised parts;
  for (std::size_t k = 0; const auto& [at, weight] : samples.weights()) {
    const Symmetric stress = stress_of(k++, at);
    parts.membrane = weighted_sum(1, parts.membrane, weight, stress);
    parts.bending = weighted_sum(1, parts.bending, 6 * (0.5 - at) * weight, stress);
  }
  parts.bending = part_across(parts.bending, normalized(line.spans[0]));
  return parts;
}

/// The plain and the corrected solution at a line's samples.
struct BothSolutions {
  BothSolutions(const LineSamples& samples, const MeasuredCase& measured, const Changes& changes,
                const CheckSettings& settings) {
    std::vector<double> places;
    for (const auto& [at, sample] : samples.samples()) {
      places.push_back(at);
      plain.push_back(sample);
    }
    const bool shows_plain = &measured.shown == &measured.plain;
    corrected = fields_at(shows_plain ? changes.corrected : measured.plain, settings.facts,
                          samples.points_at(places), settings.control);
    if (!shows_plain) {
      std::swap(plain, corrected);
    }
  }

  /// None at a point that only one of the two has in the solid, as it lies on the surface.
  [[nodiscard]] Symmetric change_at(std::size_t k) const {
    const std::optional<FieldValue>& before = plain[k].field;
    const std::optional<FieldValue>& after = corrected[k].field;
    return before && after ? weighted_sum(1, after->stress, -1, before->stress) : Symmetric{};
  }

  std::vector<PointResult> plain, corrected;
};

double peak_error(const LineSamples& samples, const BothSolutions& both,
                  const StressErrors& of_tensors, const Linearised& parts, double greatest) {
  const std::vector<PointError> ends =
      errors_at(of_tensors, std::array{both.plain.front(), both.plain.back()},
                std::array{both.corrected.front(), both.corrected.back()});
  double error = 0;
  double scale = greatest;
  for (int end = 0; end < 2; ++end) {
    if (!std::isnan(parts.von_mises.peak[end])) {
      error = std::fmax(error, ends[end].error);
      scale = std::max(scale, von_mises(samples.stress_at(end)));
    }
  }
  return (parts.error * greatest + error) / scale;
}

// The error is the change of the two tensors. That can pass through zero, so it counts as at least
// the mean error of von Mises stress along the line, with the weights of membrane plus bending.
Quantity measure_errors(const PointGrid& line, const LineSamples& samples,
                        const BothSolutions& both, const StressErrors& of_tensors,
                        const Results& results, Linearised& parts) {
  const Changes& changes = of_tensors.changes;
  const StressErrors errors{changes,
                            of_tensors.facts,
                            of_tensors.zones,
                            changes.stress_errors(von_mises),
                            of_tensors.negligible,
                            of_tensors.accuracy};
  std::vector<PointError> points = errors_at(errors, both.plain, both.corrected);
  std::array<double, 2> sums{};
  double mean = std::numeric_limits<double>::min();
  for (std::size_t k = 0; const auto& [at, weight] : samples.weights()) {
    const double error = points[k].error = std::fmax(points[k].error, 0);
    sums[0] += weight * error * std::abs(4 - 6 * at);
    sums[1] += weight * error * std::abs(6 * at - 2);
    mean += weight * points[k++].error;
  }
  const double greatest =
      std::max({parts.von_mises.membrane, parts.von_mises.bending,
                std::ranges::max(parts.von_mises.membrane_plus_bending), errors.negligible});
  const Linearised change =
      split(line, samples, [&](std::size_t k, double /*at*/) { return both.change_at(k); });
  const double of_change = changes.error_of(
      std::ranges::max(figures_by(tresca, change, {}).membrane_plus_bending), greatest);
  const double error = std::max({sums[0], sums[1], of_change}) + 4 * samples.quadrature_error();
  parts.error = error / greatest;
  parts.peak_error = peak_error(samples, both, of_tensors, parts, greatest);
  // A line with little stress counts against a share of the regular peak, as a probe does.
  const double in_goal = error / std::max(greatest, least_scale(errors, results));
  // Sizes are chosen as if an error fell with their square. At a singular edge it may fall only
  // with their root, so there the excess over half the accuracy counts to the fourth power.
  const double excess = errors.accuracy > 0 ? std::max(2 * in_goal / errors.accuracy, 1.0) : 1;
  for (PointError& point : points) {
    point.error = in_goal * std::min(point.error / mean, 1.0);
    const bool is_on_edge = !point.counts && errors.zones.nearest(point.point).radii < 1e-3;
    point.error *= is_on_edge ? std::pow(excess, 3) : 1;
  }
  Quantity quantity = quantity_at(errors, Quantity::Kind::line, "a linearised stress", points);
  quantity.error = in_goal;
  return quantity;
}

}  // namespace

Linearised linearise(const PointGrid& line, const MeasuredCase& measured,
                     const std::optional<StressErrors>& errors, const CheckSettings& settings,
                     const Results& results, std::vector<Quantity>& quantities) {
  const LineSamples samples(line, measured.shown, settings);
  Linearised parts =
      split(line, samples, [&](std::size_t /*k*/, double at) { return samples.stress_at(at); });
  std::array<std::optional<Symmetric>, 2> ends;
  for (int end = 0; end < 2; ++end) {
    if (measured.zones.nearest(line.origin + end * line.spans[0]).radii > least_radii) {
      ends[end] = samples.stress_at(end);
    }
  }
  parts.von_mises = figures_by(von_mises, parts, ends);
  parts.tresca = figures_by(tresca, parts, ends);
  if (errors) {
    const BothSolutions both(samples, measured, errors->changes, settings);
    quantities.push_back(measure_errors(line, samples, both, *errors, results, parts));
  }
  return parts;
}

}  // namespace betti::engine
