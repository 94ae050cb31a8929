#include "io/results/summary.hpp"

#include <nlohmann/json.hpp>

#include "engine/analysis/envelope.hpp"
#include "io/results/encoding.hpp"
#include "io/results/figures.hpp"
#include "io/results/names.hpp"
#include "io/results/summary_document.hpp"

namespace betti::io {
namespace {

using Document = nlohmann::ordered_json;

constexpr int summary_format = 1;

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
  if (!run.results.contacts.empty()) {
    int steps = 0;
    for (const Run& each : run.cases()) {
      steps = std::max(steps, each.results.solve.contact_steps);
    }
    solver["contact_steps"] = steps;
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

Document case_entry(const Run& run) {
  const engine::Results& results = run.results;
  Document entry{{"name", plain_text(results.name)},
                 {"converged", results.solve.converged},
                 {"iterations", results.solve.iterations},
                 {"residual", results.solve.residual}};
  entry.update(answers_document(run));
  return entry;
}

Document envelope_entry(const Run& run) {
  const std::vector<Run> cases = run.cases();
  const auto entry = [&](std::optional<std::size_t> index, engine::Peak engine::Results::*peak) {
    if (!index) {
      return Document();
    }
    const engine::Results& results = cases[*index].results;
    return Document{
        {"value", (results.*peak).value},
        {"case", run.results.cases.empty() ? Document() : Document(plain_text(results.name))},
        {"at", json_vector((results.*peak).point)}};
  };
  const engine::GoverningCases governing = governing_cases(run.results);
  const auto of_case = [&](std::optional<std::size_t> index, const auto& entry_of) {
    Document found = index ? entry_of(cases[*index].results) : Document();
    if (index) {
      found["case"] = text_or_null(cases[*index].results.name);
    }
    return found;
  };
  Document envelope{
      {"von_mises_regular",
       entry(governing.von_mises_regular, &engine::Results::max_von_mises_regular)},
      {"displacement", entry(governing.displacement, &engine::Results::max_displacement)},
      {"utilisation", of_case(governing.utilisation, [](const engine::Results& results) {
         return usage_entry(results.utilisation);
       })}};
  if (governing.strength) {
    envelope["strength_factor"] = of_case(governing.strength, strength_entry);
  }
  return envelope;
}

Document fatigue_entry(const engine::FatigueResult& fatigue) {
  return {{"safety_factor", 1 / fatigue.peak.value},
          {"at", json_vector(fatigue.peak.point)},
          {"error", fatigue.error},
          {"amplitude", fatigue.amplitude},
          {"mean", fatigue.mean}};
}

Document record_entries(const JobRecord& job) {
  Document entries{{"title", text_or_null(job.title)}, {"units", nullptr}};
  for (const auto& [key, unit] :
       {std::pair{"length", &job.units.length}, {"force", &job.units.force}}) {
    if (!unit->empty()) {
      entries["units"][key] = plain_text(*unit);
    }
  }
  entries["inputs"] = Document::array();
  for (const InputFile& file : job.inputs) {
    entries["inputs"].push_back({{"file", plain_text(file.name)}, {"sha256", file.sha256}});
  }
  return entries;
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

Document text_or_null(const std::string& text) {
  return text.empty() ? Document() : Document(plain_text(text));
}

Document sentences_of(const std::vector<std::string>& lines) {
  Document list = Document::array();
  for (const std::string& line : lines) {
    list.push_back(plain_text(line));
  }
  return list;
}

Document run_document(const Run& run) {
  const engine::Results& results = run.results;
  Document summary;
  summary["version"] = summary_format;
  summary["release"] = plain_text(run.facts.release);
  summary.update(record_entries(run.facts.job));
  summary["converged"] = results.solve.converged;
  summary["iterations"] = results.solve.iterations;
  summary["residual"] = results.solve.residual;
  summary["warnings"] = sentences_of(run.warnings());
  summary["repairs"] = sentences_of(run.facts.repairs);
  summary["triangles"] = results.element_count;
  summary["order"] = results.order;
  summary["nodes"] = results.mesh.node_count();
  summary["unknowns"] = results.solve.plan.unknowns;
  summary["solver"] = solver_entry(run);
  summary["seconds"] = seconds_entry(run);
  summary["peak_memory_mb"] = peak_memory_mb();
  summary["volume"] = results.volume ? Document(*results.volume) : Document();
  summary["accuracy"] = run.problem.accuracy ? Document(*run.problem.accuracy) : Document();
  for (const engine::Substance& material : run.problem.materials) {
    summary["materials"].push_back(plain_text(material.label));
  }
  summary.update(history_document(results));
  const std::optional<engine::Verdict> verdict = verdict_on(results);
  summary["verdict"] = verdict ? Document(name_of(*verdict)) : Document();
  if (run.problem.fatigue) {
    summary["fatigue"] = results.fatigue ? fatigue_entry(*results.fatigue) : Document();
  }
  summary["envelope"] = run.problem.has_stress ? envelope_entry(run) : Document::object();
  return summary;
}

std::string summary_json(const Run& run) {
  Document summary = run_document(run);
  summary.update(answers_document(run.cases().front()));
  for (const Run& load_case : run.results.cases.empty() ? std::vector<Run>() : run.cases()) {
    summary[load_case.kind() + "s"].push_back(case_entry(load_case));
  }
  std::string text;
  append_indented(text, summary, "");
  return text + "\n";
}

}  // namespace betti::io
