// The keys of the summary that depend on the loads.

#include <nlohmann/json.hpp>

#include "engine/fields/cylindrical.hpp"
#include "engine/fields/stress_measures.hpp"
#include "io/results/encoding.hpp"
#include "io/results/figures.hpp"
#include "io/results/grids.hpp"
#include "io/results/point_fields.hpp"
#include "io/results/summary_document.hpp"

namespace betti::io {
namespace {

using Document = nlohmann::ordered_json;

Document number_or_null(const std::optional<double>& number) {
  return number ? Document(*number) : Document();
}

template <class Item, class MakeEntry>
Document entries(const std::vector<Item>& items, const MakeEntry& entry) {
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
  add("tresca", results.max_tresca, stressed);
  add("tresca_regular", results.max_tresca_regular, stressed);
  return max;
}

Document resultant_entry(const engine::Resultant& resultant) {
  return {{"area", resultant.area},
          {"centre", json_vector(resultant.centre)},
          {"force", json_vector(resultant.force)},
          {"moment", json_vector(resultant.moment)},
          {"error", resultant.error}};
}

Document face_entry(const engine::FaceForce& face) {
  Document entry{{"numbers", face.numbers}};
  entry.update(resultant_entry(face));
  return entry;
}

Document section_entry(const engine::Section& section, const engine::SectionForce& force) {
  Document entry{{"name", plain_text(section.name)}, {"normal", json_vector(section.normal)}};
  entry.update(resultant_entry(force));
  entry["area_error"] = force.area_error;
  return entry;
}

Document figures_entry(const engine::Linearised::Figures& figures) {
  return {{"membrane", figures.membrane},
          {"bending", figures.bending},
          {"membrane_plus_bending", figures.membrane_plus_bending},
          {"peak", figures.peak}};
}

Document line_entry(const engine::GridResult& line) {
  Document entry{{"name", plain_text(line.grid.name)},
                 {"from", json_vector(line.grid.origin)},
                 {"to", json_vector(line.grid.origin + line.grid.spans[0])},
                 {"error", line.error}};
  if (const std::optional<engine::Linearised>& parts = line.linearised) {
    entry.update(figures_entry(parts->von_mises));
    entry["tresca"] = figures_entry(parts->tresca);
    entry["membrane_stress"] = parts->membrane;
    entry["bending_stress"] = parts->bending;
    entry["linearised_error"] = parts->error;
    entry["peak_error"] = parts->peak_error;
  }
  return entry;
}

/// The ways to read one stress; all are null if there is none.
Document readings_of(const Run& run, const geometry::Vec3& point, const kernels::Symmetric* stress,
                     double error) {
  Document entry;
  entry["principal_stress"] =
      stress != nullptr ? Document(engine::principal_stresses(*stress)) : Document();
  entry["tresca"] = stress != nullptr ? engine::tresca(*stress) : NAN;
  if (const std::optional<engine::Axis>& axis = run.problem.cylindrical) {
    entry["cylindrical_stress"] =
        stress != nullptr ? Document(cylindrical_stress(*axis, point, *stress)) : Document();
  }
  entry["stress_error"] = error;
  return entry;
}

Document condition_entry(const std::string& name, const engine::ConditionResult& condition) {
  Document entry{{"name", text_or_null(name)},
                 {"area", condition.area},
                 {"force", json_vector(condition.force)},
                 {"moment", json_vector(condition.moment)},
                 {"error", condition.error},
                 {"faces", entries(condition.faces, face_entry)}};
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

Document hot_spot_entry(const Run& run, const engine::HotSpot& spot) {
  Document entry{
      {"at", json_vector(spot.point)}, {"face", spot.face > 0 ? Document(spot.face) : Document()},
      {"von_mises", spot.von_mises},   {"error", spot.error},
      {"singular", spot.singular},     {"stress", spot.stress}};
  entry.update(readings_of(run, spot.point, &spot.stress, spot.stress_error));
  return entry;
}

Document singular_entry(const engine::SingularPlace& place) {
  constexpr std::array causes{"",        "load",   "interface", "crack", "tip",
                              "support", "corner", "punch",     "fault"};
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
          {"tresca", estimate.tresca},
          {"K", number_or_null(estimate.intensity)}};
}

/// What only some jobs have at a probe. These errors are not relative.
Document details_entry(const Run& run, const engine::PointResult& probe,
                       const engine::PointResult::Details& details) {
  Document entry = Document::object();
  for (const engine::NamedField& field : further_fields(run.problem, {&probe, 1})) {
    entry[field.name] = field.components == 1 ? Document(field.values[0]) : Document(field.values);
  }
  if (run.problem.has_heat()) {
    entry["temperature_error"] = details.temperature_error;
    entry["heat_flux_error"] = details.heat_flux_error;
  }
  if (entry.contains("strength_factor")) {
    entry["tension"] = entry["tension"] == 1;
    entry["strength_factor_error"] = details.strength_error;
  }
  if (run.problem.receiver) {
    entry["coulomb_error"] = details.coulomb_error;
  }
  if (!run.results.contacts.empty()) {
    entry["contact_pressure"] = details.contact_pressure;
    entry["contact_pressure_error"] = details.contact_pressure_error;
  }
  return entry;
}

Document flow_entry(const engine::HeatFlow& flow) {
  return {{"name", text_or_null(flow.name)},
          {"area", flow.area},
          {"flow", flow.flow},
          {"error", flow.error}};
}

Document contact_entry(const engine::ContactResult& contact) {
  return {
      {"of", plain_text(contact.label)},
      {"between", sentences_of({contact.between[0], contact.between[1]})},
      {"max_pressure", contact.max_pressure.value},
      {"max_pressure_at", contact.area > 0 ? json_vector(contact.max_pressure.point) : Document()},
      {"area", contact.area},
      {"stuck_area", contact.stuck_area},
      {"max_slip", contact.max_slip},
      {"force", json_vector(contact.force)},
      {"pressure_error", contact.pressure_error},
      {"area_error", contact.area_error},
      {"stuck_area_error", contact.stuck_area_error},
      {"force_error", contact.force_error}};
}

Document bolt_entry(const engine::BoltResult& bolt) {
  return {{"of", plain_text(bolt.label)},
          {"force", bolt.force},
          {"error", bolt.error},
          {"shortening", bolt.shortening},
          {"cut", json_vector(bolt.point)},
          {"axis", json_vector(bolt.axis)}};
}

Document heat_answers(const engine::HeatResult& heat) {
  return {{"heat", entries(heat.flows, flow_entry)},
          {"heat_balance", heat.balance},
          {"temperature",
           {{"max", heat.hottest.value},
            {"max_at", json_vector(heat.hottest.point)},
            {"min", heat.coldest.value},
            {"min_at", json_vector(heat.coldest.point)},
            {"error", heat.error}}}};
}

Document probe_entry(const Run& run, const engine::PointResult& probe) {
  const std::optional<engine::FieldValue>& field = probe.field;
  Document entry;
  entry["point"] = json_vector(probe.point);
  if (const auto index = &probe - run.results.probes.data();
      index < std::ssize(run.results.probe_details)) {
    entry.update(details_entry(run, probe, run.results.probe_details[index]));
  }
  if (!run.problem.has_stress) {
    return entry;
  }
  entry["displacement"] = field ? json_vector(field->displacement) : Document();
  entry["stress"] = field ? Document(field->stress) : Document();
  entry["von_mises"] = field ? Document(engine::von_mises(field->stress)) : Document();
  entry["von_mises_error"] = number_or_null(probe.von_mises_error);
  entry.update(readings_of(run, probe.point, field ? &field->stress : nullptr, probe.stress_error));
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
  return {{"cycles", step.cycles},         {"extension", step.extension},
          {"max_K_range", step.max_range}, {"kink_degrees", step.kink_degrees},
          {"length", step.length},         {"depth", step.depth}};
}

}  // namespace

Document usage_entry(const std::optional<engine::Usage>& usage) {
  return usage ? Document{{"value", usage->peak.value},
                          {"at", json_vector(usage->peak.point)},
                          {"error", usage->error}}
               : Document();
}

Document strength_entry(const engine::Results& results) {
  Document entry = usage_entry(results.strength);
  if (results.strength) {
    entry["value"] = 1 / results.strength->peak.value;
  }
  return entry;
}

Document answers_document(const Run& run) {
  const engine::Results& results = run.results;
  Document answers = results.heat ? heat_answers(*results.heat) : Document();
  if (!run.problem.has_stress) {
    answers["probes"] =
        entries(results.probes, [&](const auto& probe) { return probe_entry(run, probe); });
    return answers;
  }
  answers["strain_energy"] = number_or_null(results.strain_energy);
  answers["boundary"] = Document::array();
  for (const std::size_t place : run.boundary()) {
    answers["boundary"].push_back(
        condition_entry(run.condition(place).name, results.conditions[place]));
  }
  answers["joints"] = Document::array();
  for (const engine::JointResult& joint : results.joints) {
    answers["joints"].push_back(joint_entry(run, joint));
  }
  if (!results.contacts.empty()) {
    answers["contacts"] = entries(results.contacts, contact_entry);
  }
  if (!results.bolts.empty()) {
    answers["bolts"] = entries(results.bolts, bolt_entry);
  }
  if (results.strength) {
    answers["strength_factor"] = strength_entry(results);
  }
  answers["sections"] = Document::array();
  for (std::size_t k = 0; k < results.sections.size(); ++k) {
    answers["sections"].push_back(section_entry(run.problem.sections[k], results.sections[k]));
  }
  answers["imbalance"] = nullptr;
  if (results.imbalance) {
    answers["imbalance"] = {{"force", results.imbalance->force},
                            {"moment", results.imbalance->moment}};
  }
  answers["max"] = max_entry(results);
  answers["utilisation"] = usage_entry(results.utilisation);
  answers["estimate"] = estimate_entry(results.estimate);
  answers["estimate"]["von_mises_inside"] = results.von_mises_inside_error;
  answers["hot_spots"] =
      entries(results.hot_spots, [&](const auto& spot) { return hot_spot_entry(run, spot); });
  answers["singular_zones"] = entries(results.singular_places, singular_entry);
  answers["probes"] =
      entries(results.probes, [&](const auto& probe) { return probe_entry(run, probe); });
  answers["lines"] = Document::array();
  for (const engine::GridResult& grid : results.grids) {
    if (is_line(grid.grid)) {
      answers["lines"].push_back(line_entry(grid));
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
        {"cycles", growth->life()},
        {"blocks", growth->life() / growth->cycles_per_block},
        {"error", growth->error},
        {"stopped_by", growth->stopped_by.empty() ? Document() : Document(growth->stopped_by)},
        {"steps", entries(growth->steps, step_entry)}};
  }
  return history;
}

}  // namespace betti::io
