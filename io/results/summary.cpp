#include "io/results/summary.hpp"

#include <nlohmann/json.hpp>

#include "engine/fields/stress_measures.hpp"
#include "io/results/encoding.hpp"
#include "io/results/figures.hpp"
#include "io/results/names.hpp"
#include "io/results/summary_document.hpp"

namespace betti::io {
namespace {

using Document = nlohmann::ordered_json;

constexpr int summary_format = 1;

Document sentences(const std::vector<std::string>& lines) {
  Document list = Document::array();
  for (const std::string& line : lines) {
    list.push_back(plain_text(line));
  }
  return list;
}

Document number_or_null(const std::optional<double>& number) {
  return number ? Document(*number) : Document();
}

Document solver_entry(const Run& run) {
  const engine::SolverOptions& used = run.results.solve.plan.used;
  Document solver;
  solver["method"] = name_of(used.method);
  solver["operator"] = name_of(used.operator_kind);
  solver["krylov"] = name_of(used.krylov);
  solver["tolerance"] = used.tolerance;
  solver["max_iterations"] = used.max_iterations;
  solver["traction_sampling"] = name_of(used.traction_sampling);
  if (used.operator_kind != engine::OperatorKind::dense) {
    solver["fmm"] = {{"order", used.fmm_order}, {"levels", used.fmm_levels}};
  }
  solver["near_field"] = name_of(used.near_field);
  if (run.problem.domain == engine::Domain::half_space) {
    solver["rim"] = name_of(run.problem.rim);
  }
  solver["threads"] = run.facts.threads;
  solver["vector_target"] = run.results.solve.vector_target;
  return solver;
}

Document seconds_entry(const Run& run) {
  const engine::SolveReport& solve = run.results.solve;
  return {{"total", run.facts.total_seconds + run.facts.writing_seconds},
          {"mesh", run.facts.mesh_seconds},
          {"assembly", solve.assembly_seconds},
          {"solve", solve.solve_seconds},
          {"results", run.results.results_seconds + run.facts.writing_seconds},
          {"matvec", solve.matvec_seconds}};
}

/// The extreme principal stresses on the surface, without the cracks.
std::array<engine::Peak, 2> principal_peaks(const engine::Results& results) {
  std::vector<bool> counts(results.stress.size());
  for (std::size_t t = 0; t < results.on_crack.size(); ++t) {
    for (const int point : results.stress_points_of_triangle[t]) {
      counts[point] = results.on_crack[t] == 0;
    }
  }
  engine::Peak greatest{-HUGE_VAL, {}};
  engine::Peak least{HUGE_VAL, {}};
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const std::array<double, 3> principal = engine::principal_stresses(results.stress[i]);
    const geometry::Vec3& point = results.mesh.nodes[results.node_of_stress_point[i]];
    if (counts[i] && principal[0] > greatest.value) {
      greatest = {principal[0], point};
    }
    if (counts[i] && principal[2] < least.value) {
      least = {principal[2], point};
    }
  }
  return {greatest, least};
}

Document max_entry(const engine::Results& results) {
  Document max;
  const auto add = [&](const std::string& key, const engine::Peak& peak, bool known) {
    max[key] = known ? Document(peak.value) : Document();
    max[key + "_at"] = known ? json_vector(peak.point) : Document();
  };
  const bool stressed = has_surface_stress(results);
  const std::array<engine::Peak, 2> principal = principal_peaks(results);
  add("displacement", results.max_displacement, true);
  add("von_mises", results.max_von_mises, stressed);
  max["von_mises_is_singular"] = results.max_von_mises_is_singular;
  add("greatest_principal", principal[0], stressed);
  add("least_principal", principal[1], stressed);
  return max;
}

Document condition_entry(const engine::ConditionResult& condition) {
  return {{"area", condition.area},
          {"force", json_vector(condition.force)},
          {"moment", json_vector(condition.moment)}};
}

Document probe_entry(const engine::PointResult& probe) {
  const std::optional<engine::FieldValue>& field = probe.field;
  Document entry;
  entry["point"] = json_vector(probe.point);
  entry["displacement"] = field ? json_vector(field->displacement) : Document();
  entry["stress"] = field ? Document(field->stress) : Document();
  entry["von_mises"] = field ? Document(engine::von_mises(field->stress)) : Document();
  entry["principal_stress"] =
      field ? Document(engine::principal_stresses(field->stress)) : Document();
  return entry;
}

Document crack_entry(const engine::CrackResult& crack) {
  Document entry{{"condition", crack.condition}, {"max_opening", crack.max_opening}};
  for (int mode = 0; mode < 3; ++mode) {
    const Range range = intensity_range(crack, mode);
    entry["K" + std::to_string(mode + 1)] = {{"min", range.low}, {"max", range.high}};
  }
  return entry;
}

template <class Item>
Document entries(const std::vector<Item>& items, Document (*entry)(const Item&)) {
  Document list = Document::array();
  for (const Item& item : items) {
    list.push_back(entry(item));
  }
  return list;
}

/// Indents like dump(2), but keeps a vector or a tensor on one line.
void append_indented(std::string& text, const Document& value, const std::string& indent) {
  if (!value.is_structured() || value.empty()) {
    text += value.dump();
    return;
  }
  const bool flat = value.is_array() && value.front().is_number();
  const std::string inner = indent + "  ";
  text += value.is_array() ? '[' : '{';
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (item != value.begin()) {
      text += flat ? ", " : ",";
    }
    text += flat ? "" : "\n" + inner;
    text += value.is_object() ? '"' + item.key() + "\": " : "";
    append_indented(text, *item, inner);
  }
  text += flat ? "" : "\n" + indent;
  text += value.is_array() ? ']' : '}';
}

}  // namespace

Document json_vector(const geometry::Vec3& v) { return {v.x, v.y, v.z}; }

Document summary_document(const Run& run) {
  const engine::Results& results = run.results;
  Document summary;
  summary["version"] = summary_format;
  summary["release"] = plain_text(run.facts.release);
  summary["converged"] = results.solve.converged;
  summary["iterations"] = results.solve.iterations;
  summary["residual"] = results.solve.residual;
  summary["warnings"] = sentences(run.warnings());
  summary["repairs"] = sentences(run.facts.repairs);
  summary["triangles"] = results.mesh.triangle_count();
  summary["nodes"] = results.mesh.node_count();
  summary["unknowns"] = results.solve.plan.unknowns;
  summary["solver"] = solver_entry(run);
  summary["seconds"] = seconds_entry(run);
  summary["peak_memory_mb"] = peak_memory_mb();
  summary["volume"] = number_or_null(results.volume);
  summary["strain_energy"] = number_or_null(results.strain_energy);
  summary["boundary"] = entries(results.conditions, condition_entry);
  summary["imbalance"] = nullptr;
  if (results.imbalance) {
    summary["imbalance"] = {{"force", results.imbalance->force},
                            {"moment", results.imbalance->moment}};
  }
  summary["max"] = max_entry(results);
  summary["probes"] = entries(results.probes, probe_entry);
  summary["cracks"] = entries(results.cracks, crack_entry);
  if (results.error) {
    summary["error"] = {{"displacement", results.error->displacement},
                        {"traction", results.error->traction}};
  }
  return summary;
}

std::string summary_json(const Run& run) {
  std::string text;
  append_indented(text, summary_document(run), "");
  return text + "\n";
}

}  // namespace betti::io
