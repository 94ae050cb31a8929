#include "engine/analysis/evaluate.hpp"

#include <tbb/parallel_invoke.h>

#include "engine/analysis/shown_surface.hpp"
#include "engine/analysis/size_samples.hpp"
#include "engine/estimate/errors.hpp"
#include "engine/estimate/headline.hpp"
#include "engine/estimate/inner_peak.hpp"
#include "engine/estimate/sizes.hpp"
#include "engine/fields/error_norms.hpp"
#include "engine/fields/integrals.hpp"
#include "engine/fields/points.hpp"
#include "engine/fields/stress_measures.hpp"
#include "engine/fracture/cracks.hpp"
#include "engine/fracture/fronts.hpp"

namespace betti::engine {
namespace {

// A line's error is taken at up to so many of its points.
constexpr int most_line_samples = 101;

std::vector<Vec3> samples_of(const PointGrid& grid) {
  std::vector<Vec3> points(grid.counts[1] == 1 ? std::min(grid.counts[0], most_line_samples) : 0,
                           grid.origin);
  for (std::size_t k = 1; k < points.size(); ++k) {
    points[k] += static_cast<double>(k) / static_cast<double>(points.size() - 1) * grid.spans[0];
  }
  return points;
}

// Heat does no work on the surface, so the energy that its errors count against is taken from the
// stress there, down to half of each wall, and from what the cracks release.
double rough_energy(const Answer& answer, const MeshFacts& facts) {
  const Model& model = answer.solution.model;
  double energy = 0;
  for (int t = 0; t < model.shown_triangles; ++t) {
    energy += 0.5 * facts.thickness[t] * geometry::area(model.surface.mesh.corners(t)) *
              model.surface.material_of(t).energy_density(
                  interpolated_stress(facts.patches, answer.stress, t, geometry::centre_place));
  }
  for (const CrackResult& crack : answer.results.cracks) {
    geometry::Box box;
    double rate = 0;
    for (const FrontPoint& point : crack.front) {
      box.include(point.point);
      rate += point.release_rate / static_cast<double>(crack.front.size());
    }
    energy += 0.25 * rate * box.diagonal() * box.diagonal();
  }
  return energy;
}

class Evaluator {
 public:
  Evaluator(MeasuredCase& measured, const Correction* correction, double operator_error,
            const MeshFacts& facts, const Goal& goal, const Control& control)
      : shown_(measured.shown),
        facts_(facts),
        goal_(goal),
        control_(control),
        zones_(measured.zones),
        evaluation_{shown_.results},
        results_(evaluation_.results),
        changes_(measured.changes) {
    copy_surface(shown_.solution, facts.patches, shown_.stress, results_);
    negligible_ = measured.negligible = negligible_stress(shown_.solution, results_);
    if (measured.corrected) {
      measured.changes.emplace(measured.plain, *measured.corrected, &shown_ != &measured.plain,
                               *correction, operator_error, negligible_, facts, zones_);
    }
  }

  Evaluation run() && {
    results_.max_displacement = displacement_peak(shown_.solution);
    std::vector<double> errors = errors_of(von_mises);
    results_.stress_error.assign(errors.begin(), errors.begin() + std::ssize(results_.stress));
    lead_with(StressPeaks(shown_, facts_, zones_, von_mises, errors), shown_, facts_, zones_,
              negligible_, results_);
    find_principal_peaks();
    if (!goal_.only_cracks) {
      results_.max_von_mises_inside = inner_peak(
          shown_, facts_, zones_,
          std::max(least_inner_share * results_.max_von_mises_regular.value, negligible_),
          [&](const std::vector<Vec3>& points) { return von_mises_at(points); });
    }
    if (changes_) {
      measure_errors({*changes_, facts_, zones_, std::move(errors), negligible_, goal_.accuracy});
    } else {
      leave_errors_unknown();
    }
    explain_higher_points(shown_, zones_, results_);
    return std::move(evaluation_);
  }

 private:
  [[nodiscard]] std::vector<double> errors_of(StressMeasure measure) const {
    return changes_ ? changes_->stress_errors(measure)
                    : std::vector<double>(shown_.stress.stress.size());
  }

  [[nodiscard]] std::vector<double> von_mises_at(const std::vector<Vec3>& points) const {
    std::vector<double> values;
    for (const PointResult& found : fields_at(shown_, facts_, points, control_)) {
      values.push_back(found.field ? von_mises(found.field->stress) : 0);
    }
    return values;
  }

  void find_principal_peaks() {
    const StressMeasure tension = [](const Symmetric& stress) {
      return principal_stresses(stress)[0];
    };
    const StressMeasure compression = [](const Symmetric& stress) {
      return -principal_stresses(stress)[2];
    };
    const StressPeaks greatest(shown_, facts_, zones_, tension, errors_of(tension));
    const StressPeaks least(shown_, facts_, zones_, compression, errors_of(compression));
    const auto negated = [](const Peak& peak) { return Peak{-peak.value, peak.point}; };
    results_.greatest_principal = greatest.highest.peak;
    results_.greatest_principal_regular = greatest.regular.peak;
    results_.least_principal = negated(least.highest.peak);
    results_.least_principal_regular = negated(least.regular.peak);
    results_.estimate.greatest_principal =
        greatest.regular.error / std::max(std::abs(greatest.regular.peak.value), negligible_);
    results_.estimate.least_principal =
        least.regular.error / std::max(std::abs(least.regular.peak.value), negligible_);
    const StressPeaks shear(shown_, facts_, zones_, tresca, errors_of(tresca));
    results_.max_tresca = shear.highest.peak;
    results_.max_tresca_regular = shear.regular.peak;
    results_.estimate.tresca =
        shear.regular.error / std::max(shear.regular.peak.value, negligible_);
  }

  void measure_errors(StressErrors errors) {
    errors.has_stalled = goal_.has_stalled;
    const double peak = results_.max_von_mises_regular.value;
    evaluation_.lacks_shear =
        3 * results_.estimate.von_mises * std::max(peak, negligible_) >= peak &&
        results_.max_von_mises.value < 0.2 * greatest_mean_stress(results_);
    std::vector<Quantity>& all = evaluation_.quantities;
    if (!evaluation_.lacks_shear && peak > 0) {
      all.push_back(peak_error(errors, results_));
    }
    if (const std::optional<Peak>& inside = results_.max_von_mises_inside) {
      const auto at_peak = [&](const Answer& answer) {
        return fields_at(answer, facts_, {inside->point}, control_)[0];
      };
      all.push_back(
          inside_error(errors, at_peak(changes_->plain), at_peak(changes_->corrected), results_));
    }
    all.push_back(displacement_error(*changes_, facts_, zones_, results_));
    all.push_back(probe_errors(errors, results_));
    all.push_back(line_errors(errors, results_, evaluation_.line_errors));
    all.push_back(force_errors(*changes_, facts_, results_));
    all.push_back(intensity_errors(*changes_, facts_, goal_.accuracy, results_));
    all.push_back(energy_error(*changes_, results_));
    // An infinite solid has no strain energy to report.
    std::erase_if(all, [&](const Quantity& quantity) {
      return goal_.only_cracks ? quantity.kind != Quantity::Kind::intensity
                               : quantity.kind == Quantity::Kind::energy && !results_.strain_energy;
    });
    if (goal_.accuracy > 0) {
      evaluation_.sizes = size_samples(
          shown_.solution.model, zones_,
          size_factors(all, zones_.touches, goal_.aim * goal_.accuracy),
          results_.max_von_mises_regular.point, variations_of(changes_->corrected, facts_.patches));
    }
    for (Quantity& quantity : all) {
      quantity.local = quantity.remote = std::vector<double>();
    }
  }

  void leave_errors_unknown() {
    results_.estimate = {
        NAN, NAN, NAN, results_.cracks.empty() ? std::nullopt : std::optional<double>(NAN),
        NAN, NAN, NAN};
    std::ranges::fill(results_.stress_error, NAN);
    for (HotSpot& spot : results_.hot_spots) {
      spot.error = NAN;
    }
    for (CrackResult& crack : results_.cracks) {
      std::ranges::for_each(crack.front, [](FrontPoint& point) { point.error.fill(NAN); });
    }
  }

  const Answer& shown_;
  const MeshFacts& facts_;
  const Goal& goal_;
  const Control& control_;
  const SingularZones& zones_;
  Evaluation evaluation_;
  Results& results_;
  double negligible_ = 0;
  const std::optional<Changes>& changes_;
};

}  // namespace

Answer answer_of(const Solution& solution, const MeshFacts& facts, const Control& control) {
  Answer answer{solution};
  Results& results = answer.results;
  results.name = solution.loading.name;
  tbb::parallel_invoke([&] { answer.stress = surface_stress(solution, facts.patches); },
                       [&] {
                         answer.energy = integrate_loads(solution, results);
                         results.cracks = crack_results(solution, results.warnings);
                         if (solution.problem.exact) {
                           results.error = error_norms(solution, *solution.problem.exact);
                         }
                       });
  if (solution.temperatures != nullptr) {
    answer.energy = std::abs(answer.energy) + rough_energy(answer, facts);
  }
  control.check();
  const auto on_front = [&](const Vec3& point) { return intensity_at(results.cracks, point); };
  evaluate_probes(solution, facts.patches, answer.stress, facts.locator, on_front, control,
                  results);
  for (const PointGrid& grid : solution.problem.grids) {
    answer.line_samples.push_back(fields_at(answer, facts, samples_of(grid), control));
  }
  return answer;
}

Evaluated evaluate(Answer plain, const Correction* correction, double operator_error,
                   const MeshFacts& facts, const Goal& goal, const Control& control) {
  auto measured = std::make_unique<MeasuredCase>(
      std::move(plain),
      correction != nullptr ? std::optional(answer_of(correction->corrected, facts, control))
                            : std::nullopt,
      goal.accuracy > 0, facts);
  return {Evaluator(*measured, correction, operator_error, facts, goal, control).run(),
          std::move(measured)};
}

void add_grids(const Answer& shown, const MeshFacts& facts, const Control& control,
               Evaluation& evaluation) {
  Results& results = evaluation.results;
  if (!shown.solution.problem.grids.empty()) {
    evaluate_grids(shown.solution, facts.patches, shown.stress, facts.locator, control, results);
  }
  for (std::size_t k = 0; k < evaluation.line_errors.size(); ++k) {
    results.grids[k].error = evaluation.line_errors[k];
  }
  for (const auto& [k, linearised] : evaluation.linearised) {
    results.grids[k].linearised = linearised;
  }
}

}  // namespace betti::engine
