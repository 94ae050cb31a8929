// The part of checks.hpp on limits of stress: the allowable one, strength, and Goodman's line.

#include <fmt/format.h>

#include <set>

#include "engine/checks/checks.hpp"
#include "engine/checks/strength.hpp"
#include "engine/estimate/inner_peak.hpp"

namespace betti::engine {
namespace {

/// From the stresses of two load cases at a point, to a stress that may be at most `limit`.
struct Criterion {
  std::string name;
  double limit = 0;
  std::function<double(const Symmetric& first, const Symmetric& second, int material)> stress;
  /// How far it may move if one stress errs by so much. Without this it is a seminorm.
  std::function<double(const Symmetric& stress, double error, int material)> error{};
};

int material_at(const Model& model, int triangle) {
  return model.bodies[model.body_of(triangle)].material;
}

/// The greater of a peak on the surface and one below it. Either may turn out to be the greater.
void take_greater(const Peak& peak, double error, Usage& usage) {
  const double bound = std::max(usage.peak.value * (1 + usage.error), peak.value * (1 + error));
  if (peak.value > usage.peak.value) {
    usage.peak = peak;
    usage.error = error;
  }
  usage.error = std::max(usage.error, bound / usage.peak.value - 1);
}

/// The peak of a criterion, sought as that of von Mises stress is.
class UsageSearch {
 public:
  /// There are one or two `cases`.
  UsageSearch(std::span<const MeasuredCase* const> cases, const SingularZones& zones,
              const Criterion& criterion, const CheckSettings& settings)
      : cases_(cases),
        zones_(zones),
        criterion_(criterion),
        settings_(settings),
        patches_(settings.facts.patches),
        model_(cases.front()->shown.solution.model),
        negligible_(std::max(cases.front()->negligible, cases.back()->negligible)) {
    for (int point = 0; point < patches_.point_count(); ++point) {
      values_.push_back(criterion.stress(cases.front()->shown.stress.stress[point],
                                         cases.back()->shown.stress.stress[point],
                                         material_of_point(point)));
    }
  }

  /// NaN on cracks.
  [[nodiscard]] std::vector<double> field(std::size_t count) const {
    std::vector<double> shares(count);
    for (int point = 0; point < std::ssize(shares); ++point) {
      const bool on_crack = model_.on_crack(patches_.triangles_of(point)[0]);
      shares[point] = on_crack ? NAN : values_[point] / criterion_.limit;
    }
    return shares;
  }

  /// Sets the peak of `usage` and its error. Returns the stresses there.
  std::array<Symmetric, 2> find_peak(Usage& usage, std::vector<Quantity>& quantities) const {
    const std::vector<double> errors = point_errors();
    const SurfaceMeasure measure{values_, [&](int t, geometry::Local at) {
                                   const auto [first, second] = stresses_on(t, at);
                                   return criterion_.stress(first, second, material_at(model_, t));
                                 }};
    const StressPeaks::Spot spot =
        StressPeaks(cases_.front()->shown, settings_.facts, zones_, measure, errors).regular;
    usage.peak = spot.peak;
    usage.error = has_errors() ? spot.error / std::max(spot.peak.value, negligible_) : NAN;
    std::array stresses = stresses_on(
        spot.triangle, model_.surface.mesh.shape(spot.triangle).closest(spot.peak.point));
    for (const MeasuredCase* each : has_errors() ? cases_ : cases_.first(0)) {
      quantities.push_back(regular_peak_error(errors_of(*each, errors), criterion_.name,
                                              std::span(values_).first(usage.field.size()),
                                              spot.peak, usage.error));
    }
    if (const std::optional<Peak> inside = peak_inside(spot.peak.value)) {
      take_greater(*inside, error_inside(*inside, errors, quantities), usage);
      for (std::size_t k = 0; k < 2 && inside->value > spot.peak.value; ++k) {
        const PointResult found = fields(cases_[k % cases_.size()]->shown, {inside->point})[0];
        stresses[k] = found.field.value_or(FieldValue{}).stress;
      }
    }
    usage.peak.value /= criterion_.limit;
    return stresses;
  }

  [[nodiscard]] int material_of_point(int point) const {
    return material_at(model_, patches_.triangles_of(point)[0]);
  }

 private:
  [[nodiscard]] bool has_errors() const { return cases_.front()->changes.has_value(); }

  [[nodiscard]] StressErrors errors_of(const MeasuredCase& measured,
                                       const std::vector<double>& of_points) const {
    return {*measured.changes, settings_.facts, zones_, of_points, negligible_, settings_.accuracy};
  }

  [[nodiscard]] std::vector<PointResult> fields(const Answer& answer,
                                                const std::vector<Vec3>& points) const {
    return fields_at(answer, settings_.facts, points, settings_.control);
  }

  [[nodiscard]] std::array<Symmetric, 2> stresses_on(int t, geometry::Local at) const {
    return {interpolated_stress(patches_, cases_.front()->shown.stress, t, at),
            interpolated_stress(patches_, cases_.back()->shown.stress, t, at)};
  }

  // Both cases change together. Each has its own margins, and the greater holds.
  [[nodiscard]] std::vector<double> point_errors() const {
    std::vector<double> errors(values_.size());
    for (const MeasuredCase* each : has_errors() ? cases_ : cases_.first(0)) {
      const std::vector<double> own = each->changes->stress_errors([&](Reading reading, int point) {
        return criterion_.stress(cases_.front()->changes->read(reading, point),
                                 cases_.back()->changes->read(reading, point),
                                 material_of_point(point));
      });
      std::ranges::transform(errors, own, errors.begin(), std::ranges::max);
    }
    return errors;
  }

  [[nodiscard]] std::optional<Peak> peak_inside(double on_surface) const {
    const InnerMeasure measure = [&](const std::vector<Vec3>& points) {
      const std::vector<PointResult> first = fields(cases_.front()->shown, points);
      const std::vector<PointResult> second =
          cases_.size() > 1 ? fields(cases_.back()->shown, points) : first;
      std::vector<double> values;
      for (std::size_t k = 0; k < points.size(); ++k) {
        values.push_back(criterion_.stress(first[k].field.value_or(FieldValue{}).stress,
                                           second[k].field.value_or(FieldValue{}).stress,
                                           first[k].material));
      }
      return values;
    };
    std::optional<Peak> greatest;
    for (const MeasuredCase* each : cases_) {
      const std::optional<Peak> found =
          inner_peak(each->shown, settings_.facts, zones_,
                     std::max(least_inner_share * on_surface, negligible_), measure);
      greatest = found && (!greatest || found->value > greatest->value) ? found : greatest;
    }
    return greatest;
  }

  // A criterion is a seminorm, so it errs by at most its value at the errors of the stresses.
  double error_inside(const Peak& inside, const std::vector<double>& of_points,
                      std::vector<Quantity>& quantities) const {
    if (!has_errors()) {
      return NAN;
    }
    double error = 0;
    for (const MeasuredCase* each : cases_) {
      const std::vector<PointResult> plain = fields(each->plain, {inside.point});
      const PointError own = errors_at(errors_of(*each, of_points), plain,
                                       fields(each->changes->corrected, {inside.point}))[0];
      error += (criterion_.error ? criterion_.error(plain[0].field.value_or(FieldValue{}).stress,
                                                    own.error, plain[0].material)
                                 : criterion_.stress({own.error}, {}, plain[0].material)) /
               inside.value;
    }
    for (const MeasuredCase* each : cases_) {
      quantities.push_back(quantity_at(errors_of(*each, of_points), Quantity::Kind::peak,
                                       criterion_.name,
                                       std::array{PointError{inside.point, error, inside.value}}));
    }
    return error;
  }

  std::span<const MeasuredCase* const> cases_;
  const SingularZones& zones_;
  const Criterion& criterion_;
  const CheckSettings& settings_;
  const Patches& patches_;
  const Model& model_;
  double negligible_;
  std::vector<double> values_;  ///< Of the criterion, per point of the patches.
};

}  // namespace

std::optional<Usage> utilisation_of(const MeasuredCase& measured, const CheckSettings& settings,
                                    Results& results, std::vector<Quantity>& quantities) {
  const std::vector<Substance>& materials = measured.shown.solution.problem.materials;
  const Model& model = measured.shown.solution.model;
  const auto allowable = [&](int material) {
    return materials[material].allowable.value_or(HUGE_VAL);
  };
  std::set<int> used;
  for (const Body& body : model.bodies) {
    used.insert(body.material);
  }
  const auto [weakest, strongest] = std::ranges::minmax(used, {}, allowable);
  if (!materials[weakest].allowable || has_only_cracks(model)) {
    return std::nullopt;
  }
  const Criterion criterion{"the utilisation", allowable(weakest),
                            [&](const Symmetric& stress, const Symmetric& /*same*/, int material) {
                              return von_mises(stress) * criterion.limit / allowable(material);
                            }};
  const std::array cases{&measured};
  const UsageSearch search(cases, measured.zones, criterion, settings);
  Usage usage{results.max_von_mises_regular, results.estimate.von_mises,
              search.field(results.stress.size())};
  if (allowable(strongest) == criterion.limit) {
    if (results.max_von_mises_inside) {
      take_greater(*results.max_von_mises_inside, results.von_mises_inside_error, usage);
    }
    usage.peak.value /= criterion.limit;
    return usage;
  }
  search.find_peak(usage, quantities);
  for (int point = 0; point < std::ssize(usage.field); ++point) {
    if (!materials[search.material_of_point(point)].allowable) {
      usage.field[point] = NAN;
    }
  }
  for (const int material : used) {
    if (!materials[material].allowable) {
      results.warnings.push_back(
          fmt::format("{} has no \"allowable\", so the utilisation and the verdict leave it out.",
                      materials[material].label));
    }
  }
  return usage;
}

void add_strength_factors(const MeasuredCase& measured, const CheckSettings& settings,
                          Results& results, std::vector<Quantity>& quantities) {
  const Problem& problem = measured.shown.solution.problem;
  const auto strength = [&](int material) -> const std::optional<Strength>& {
    return problem.materials[material].strength;
  };
  for (std::size_t k = 0; const PointResult& probe : results.probes) {
    PointResult::Details& details = results.probe_details[k++];
    const Symmetric stress = probe.field.value_or(FieldValue{}).stress;
    const double error = probe.stress_error * std::max(stress_span(stress), measured.negligible);
    details.coulomb_error = error * std::hypot(0.5, problem.receiver.value_or(Receiver{}).friction);
    if (const auto& own = strength(probe.material); own && probe.field && !std::isnan(error)) {
      details.strength_error = strength_factor_error(*own, stress, error);
    }
  }
  const Model& model = measured.shown.solution.model;
  if (has_only_cracks(model) || std::ranges::none_of(model.bodies, [&](const Body& body) {
        return strength(body.material).has_value();
      })) {
    return;
  }
  // One over the factor is scaled to a stress, as the search of peaks expects.
  const double scale = std::max(results.max_von_mises_regular.value, 30 * measured.negligible);
  const Criterion criterion{"the strength factor", scale,
                            [&](const Symmetric& stress, const Symmetric& /*same*/, int material) {
                              const auto& own = strength(material);
                              return own ? scale / strength_factor(*own, stress) : 0;
                            },
                            [&](const Symmetric& stress, double error, int material) {
                              const auto& own = strength(material);
                              return own ? scale * strength_factor_error(*own, stress, error) /
                                               std::pow(strength_factor(*own, stress), 2)
                                         : 0;
                            }};
  const std::array cases{&measured};
  const UsageSearch search(cases, measured.zones, criterion, settings);
  Usage& usage = results.strength.emplace(Usage{{}, NAN, search.field(results.stress.size())});
  const std::size_t before = quantities.size();
  search.find_peak(usage, quantities);
  // Where tension has taken all strength, no mesh makes the factor any surer.
  if (usage.peak.value > 0.1 / least_strength_factor) {
    quantities.resize(before);
  }
  NamedField factors{"strength_factor", {}};
  NamedField tension{"tension", {}};
  for (int point = 0; point < std::ssize(usage.field); ++point) {
    usage.field[point] = strength(search.material_of_point(point)) ? usage.field[point] : NAN;
    factors.values.push_back(1 / usage.field[point]);
    tension.values.push_back(has_tension(results.stress[point]) ? 1 : 0);
  }
  results.surface_fields.insert(results.surface_fields.end(), {factors, tension});
}

// 1 / factor = amplitude / endurance + mean / ultimate
std::optional<FatigueResult> goodman_check(const Fatigue& fatigue,
                                           const std::array<const MeasuredCase*, 2>& cases,
                                           const SingularZones& zones,
                                           const CheckSettings& settings, std::size_t point_count,
                                           std::vector<Quantity>& quantities) {
  if (has_only_cracks(cases[0]->shown.solution.model)) {
    return std::nullopt;
  }
  const auto amplitude = [](const Symmetric& a, const Symmetric& b) {
    return von_mises(weighted_sum(0.5, a, -0.5, b));
  };
  const auto mean = [](const Symmetric& a, const Symmetric& b) {
    return von_mises(weighted_sum(0.5, a, 0.5, b));
  };
  const Criterion criterion{"the safety factor against fatigue", fatigue.endurance,
                            [&](const Symmetric& a, const Symmetric& b, int /*material*/) {
                              return amplitude(a, b) +
                                     mean(a, b) * fatigue.endurance / fatigue.ultimate;
                            }};
  const UsageSearch search(cases, zones, criterion, settings);
  FatigueResult result;
  result.field = search.field(point_count);
  const auto [first, second] = search.find_peak(result, quantities);
  result.amplitude = amplitude(first, second);
  result.mean = mean(first, second);
  return result;
}

}  // namespace betti::engine
