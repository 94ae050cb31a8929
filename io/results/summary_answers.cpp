// The keys of the summary that depend on the loads.

#include <nlohmann/json.hpp>

#include "engine/fields/stress_measures.hpp"
#include "io/results/encoding.hpp"
#include "io/results/figures.hpp"
#include "io/results/grids.hpp"
#include "io/results/summary_document.hpp"

namespace betti::io {
namespace {

using Document = nlohmann::ordered_json;

Document number_or_null(const std::optional<double>& number) {
  return number ? Document(*number) : Document();
}

template <class Item>
Document entries(const std::vector<Item>& items, Document (*entry)(const Item&)) {
  Document list = Document::array();
  for (const Item& item : items) {
    list.push_back(entry(item));
  }
  return list;
}

Document max_entry(const engine::Results& results) {
  Document max;
  const auto add = [&](const std::string& key, const engine::Peak& peak, bool known) {
    max[key] = known ? Document(peak.value) : Document();
    max[key + "_at"] = known ? json_vector(peak.point) : Document();
  };
  const bool stressed = has_surface_stress(results);
  add("displacement", results.max_displacement, true);
  add("von_mises", results.max_von_mises, stressed);
  max["von_mises_is_singular"] = results.max_von_mises_is_singular;
  add("von_mises_regular", results.max_von_mises_regular, stressed);
  add("von_mises_inside", results.max_von_mises_inside.value_or(engine::Peak{}),
      results.max_von_mises_inside.has_value());
  add("greatest_principal", results.greatest_principal, stressed);
  add("greatest_principal_regular", results.greatest_principal_regular, stressed);
  add("least_principal", results.least_principal, stressed);
  add("least_principal_regular", results.least_principal_regular, stressed);
  return max;
}

Document condition_entry(const engine::ConditionResult& condition) {
  Document entry{{"area", condition.area},
                 {"force", json_vector(condition.force)},
                 {"moment", json_vector(condition.moment)},
                 {"error", condition.error}};
  if (condition.translation && condition.rotation) {
    entry["translation"] = json_vector(*condition.translation);
    entry["rotation"] = json_vector(*condition.rotation);
  }
  return entry;
}

Document joint_entry(const Run& run, const engine::JointResult& joint) {
  return {{"materials",
           sentences_of({run.material_name(joint.parts[0]), run.material_name(joint.parts[1])})},
          {"area", joint.area},
          {"force", json_vector(joint.force)},
          {"moment", json_vector(joint.moment)},
          {"error", joint.error}};
}

Document hot_spot_entry(const engine::HotSpot& spot) {
  return {{"at", json_vector(spot.point)},
          {"face", spot.face > 0 ? Document(spot.face) : Document()},
          {"von_mises", spot.von_mises},
          {"error", spot.error},
          {"singular", spot.singular}};
}

Document singular_entry(const engine::SingularPlace& place) {
  constexpr std::array causes{"", "load", "interface", "crack", "tip", "support", "corner"};
  return {{"cause", causes[static_cast<std::size_t>(place.cause)]},
          {"radius", place.radius},
          {"von_mises", place.border.value},
          {"at", json_vector(place.border.point)}};
}

Document estimate_entry(const engine::Estimate& estimate) {
  return {{"displacement", estimate.displacement},
          {"strain_energy", estimate.strain_energy},
          {"von_mises", estimate.von_mises},
          {"greatest_principal", estimate.greatest_principal},
          {"least_principal", estimate.least_principal},
          {"K", number_or_null(estimate.intensity)}};
}

Document probe_entry(const engine::PointResult& probe) {
  const std::optional<engine::FieldValue>& field = probe.field;
  Document entry;
  entry["point"] = json_vector(probe.point);
  entry["displacement"] = field ? json_vector(field->displacement) : Document();
  entry["stress"] = field ? Document(field->stress) : Document();
  entry["von_mises"] = field ? Document(engine::von_mises(field->stress)) : Document();
  entry["von_mises_error"] = number_or_null(probe.von_mises_error);
  entry["principal_stress"] =
      field ? Document(engine::principal_stresses(field->stress)) : Document();
  if (probe.stress_across) {
    entry["stress_across"] = *probe.stress_across;
  }
  if (probe.intensity) {
    entry["K"] = *probe.intensity;
  }
  return entry;
}

Document crack_entry(const engine::CrackResult& crack) {
  Document entry{{"condition", crack.condition}, {"max_opening", crack.max_opening}};
  for (int mode = 0; mode < 3; ++mode) {
    const Range range = intensity_range(crack, mode);
    const Range error = range_along(crack, [&](const auto& at) { return at.error[mode]; });
    entry["K" + std::to_string(mode + 1)] = {
        {"min", range.low}, {"max", range.high}, {"error", error.high}};
  }
  const Range release = range_along(crack, [](const auto& at) { return at.release_rate; });
  entry["J"] = {{"min", release.low}, {"max", release.high}};
  return entry;
}

Document pass_entry(const engine::Pass& pass) {
  Document estimate = estimate_entry(pass.estimate);
  estimate["probes"] = pass.probes_error;
  return {{"unknowns", pass.unknowns},
          {"seconds", pass.seconds},
          {"von_mises_regular", pass.von_mises_regular},
          {"estimate", estimate}};
}

Document step_entry(const engine::GrowthStep& step) {
  return {{"cycles", step.cycles},
          {"extension", step.extension},
          {"max_K_range", step.max_range},
          {"kink_degrees", step.kink_degrees}};
}

}  // namespace

Document answers_document(const Run& run) {
  const engine::Results& results = run.results;
  Document answers;
  answers["strain_energy"] = number_or_null(results.strain_energy);
  answers["boundary"] = Document::array();
  for (const std::size_t place : run.boundary()) {
    answers["boundary"].push_back(condition_entry(results.conditions[place]));
  }
  answers["joints"] = Document::array();
  for (const engine::JointResult& joint : results.joints) {
    answers["joints"].push_back(joint_entry(run, joint));
  }
  answers["imbalance"] = nullptr;
  if (results.imbalance) {
    answers["imbalance"] = {{"force", results.imbalance->force},
                            {"moment", results.imbalance->moment}};
  }
  answers["max"] = max_entry(results);
  answers["estimate"] = estimate_entry(results.estimate);
  answers["estimate"]["von_mises_inside"] = results.von_mises_inside_error;
  answers["hot_spots"] = entries(results.hot_spots, hot_spot_entry);
  answers["singular_zones"] = entries(results.singular_places, singular_entry);
  answers["probes"] = entries(results.probes, probe_entry);
  answers["lines"] = Document::array();
  for (const engine::GridResult& grid : results.grids) {
    if (is_line(grid.grid)) {
      answers["lines"].push_back({{"name", plain_text(grid.grid.name)}, {"error", grid.error}});
    }
  }
  answers["cracks"] = entries(results.cracks, crack_entry);
  if (results.error) {
    answers["error"] = {{"displacement", results.error->displacement},
                        {"traction", results.error->traction}};
  }
  return answers;
}

Document history_document(const engine::Results& results) {
  Document history{{"passes", entries(results.passes, pass_entry)}};
  if (const auto& growth = results.growth) {
    history["growth"] = {
        {"cycles", growth->steps.empty() ? 0 : growth->steps.back().cycles},
        {"stopped_by", growth->stopped_by.empty() ? Document() : Document(growth->stopped_by)},
        {"steps", entries(growth->steps, step_entry)}};
  }
  return history;
}

}  // namespace betti::io
