#include "engine/analysis/design_checks.hpp"

#include "engine/analysis/size_samples.hpp"
#include "engine/estimate/contact_errors.hpp"
#include "engine/estimate/sizes.hpp"

namespace betti::engine {
namespace {

// A figure that is well within the accuracy has no say in the next mesh.
void add_to_goal(std::vector<Quantity> quantities, const Model& model, const SingularZones& zones,
                 double accuracy, Evaluation& evaluation) {
  std::vector<Quantity> urgent;
  for (Quantity& quantity : quantities) {
    evaluation.quantities.push_back({quantity.kind, quantity.name, quantity.error});
    if (accuracy > 0 && quantity.error > 0.5 * accuracy) {
      urgent.push_back(std::move(quantity));
    }
  }
  if (!urgent.empty()) {
    std::ranges::copy(size_samples(model, zones, size_factors(urgent, zones.touches, accuracy),
                                   evaluation.results.max_von_mises_regular.point),
                      std::back_inserter(evaluation.sizes));
  }
}

// Where von Mises stress is zero within its error, no mesh gives its peak to a relative accuracy.
void drop_peaks(std::vector<Quantity>& quantities) {
  std::erase_if(quantities, [](const Quantity& each) { return each.kind == Quantity::Kind::peak; });
}

}  // namespace

void add_design_checks(const MeasuredCase& measured, const HeatMeasure* heat,
                       std::span<const Cut> cuts, const CheckSettings& settings, const Goal& goal,
                       Evaluation& evaluation) {
  const Solution& solution = measured.shown.solution;
  Results& results = evaluation.results;
  std::vector<Quantity> quantities;
  const std::optional<StressErrors> errors = tensor_errors(measured, settings);
  read_stress_tensors(measured, errors, settings.facts, results);
  results.utilisation = utilisation_of(measured, settings, results, quantities);
  results.probe_details.resize(results.probes.size());
  add_strength_factors(measured, settings, results, quantities);
  if (has_only_cracks(solution.model) &&
      (solution.problem.fatigue || solution.problem.materials[0].allowable)) {
    results.warnings.emplace_back(
        R"(There are only cracks, and so no peak stress for "allowable" or "fatigue". Go by K.)");
  }
  add_face_forces(measured, settings, results, quantities);
  add_section_forces(measured, cuts, settings, results, quantities);
  for (std::size_t k = 0; k < solution.problem.grids.size(); ++k) {
    if (const PointGrid& line = solution.problem.grids[k]; line.linearise) {
      evaluation.linearised[k] = linearise(line, measured, errors, settings, results, quantities);
    }
  }
  if (evaluation.lacks_shear) {
    drop_peaks(quantities);
  }
  if (!solution.problem.has_stress) {
    quantities.clear();
    evaluation.quantities.clear();
  }
  if (heat != nullptr) {
    add_heat_results(measured, *heat, settings.facts, results, quantities);
  }
  if (solution.contact != nullptr) {
    add_contact_results(measured, settings.facts, goal.accuracy, results, quantities);
  }
  if (!goal.only_cracks) {
    add_to_goal(std::move(quantities), solution.model, measured.zones, goal.aim * goal.accuracy,
                evaluation);
  }
}

void add_fatigue_check(std::span<const std::unique_ptr<const MeasuredCase>> measured,
                       const CheckSettings& settings, std::span<Evaluation> cases) {
  const Solution& solution = measured.front()->shown.solution;
  const std::optional<Fatigue>& fatigue = solution.problem.fatigue;
  if (!fatigue) {
    return;
  }
  const auto [first, second] = fatigue->between;
  const SingularZones zones(measured[first]->zones, measured[second]->zones);
  std::vector<Quantity> quantities;
  cases.front().results.fatigue =
      goodman_check(*fatigue, {measured[first].get(), measured[second].get()}, zones, settings,
                    cases.front().results.stress.size(), quantities);
  if (cases[first].lacks_shear || cases[second].lacks_shear) {
    drop_peaks(quantities);
  }
  add_to_goal(std::move(quantities), solution.model, zones, settings.accuracy, cases.front());
}

}  // namespace betti::engine
