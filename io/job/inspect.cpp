#include "io/job/inspect.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/solver.hpp"
#include "io/job/mesh_tables.hpp"
#include "io/mesh/files.hpp"
#include "io/mesh/text.hpp"
#include "io/results/names.hpp"

namespace betti::io {
namespace {

std::string sentences(const std::string& title, const std::vector<std::string>& lines) {
  std::string text = lines.empty() ? "" : "\n" + title + "\n";
  for (const std::string& line : lines) {
    text += "  " + line + "\n";
  }
  return text;
}

std::string mesh_text(const TaggedMesh& tagged, const MeshSurvey& found,
                      const std::vector<std::string>& warnings) {
  return size_text(found.mesh) + group_table(tagged, found.mesh) + face_table(tagged, found.mesh) +
         solid_table(tagged) + found.shells + sentences("Repairs", tagged.repairs) +
         sentences("Warnings", warnings);
}

std::string defect_text(const std::optional<geometry::InputError>& defect) {
  return defect ? sentences("Defects", {defect->what()}) : "\nDefects: none\n";
}

/// Interfaces and inserted cracks belong to no shell, and keep their orientation.
MeshSurvey survey_of_outside(const TaggedMesh& tagged) {
  std::vector<int> outer;
  for (int t = 0; t < tagged.mesh.triangle_count(); ++t) {
    if (!tagged.role(t).is_inner()) {
      outer.push_back(t);
    }
  }
  if (outer.empty()) {
    return {tagged.mesh, {}, {}, {}};
  }
  MeshSurvey found = survey(meshing::part_of(tagged.mesh, outer));
  const geometry::Mesh oriented = std::exchange(found.mesh, tagged.mesh);
  for (std::size_t i = 0; i < outer.size(); ++i) {
    found.mesh.triangles[outer[i]] = oriented.triangles[i];
    if (oriented.order() == 2) {
      found.mesh.middles[outer[i]] = oriented.middles[i];
    }
  }
  return found;
}

Inspection inspect_mesh(const TaggedMesh& tagged, const std::vector<std::string>& warnings) {
  const MeshSurvey found = survey_of_outside(tagged);
  return {
      mesh_text(tagged, found, warnings) + defect_text(found.defect ? found.defect : found.opening),
      found.defect, tagged, found.mesh};
}

/// Each condition with the triangles that no later one takes from it.
std::string condition_table(const std::string& title,
                            const std::vector<engine::Condition>& conditions,
                            const geometry::Mesh& oriented) {
  std::vector<bool> taken(oriented.triangles.size(), false);
  TableRows rows(conditions.size() + 1);
  rows[0] = {"condition", "triangles", "area", "centre", "normal"};
  for (std::size_t i = conditions.size(); i > 0; --i) {
    const engine::Condition& condition = conditions[i - 1];
    std::vector<int> kept = condition.triangles;
    std::erase_if(kept, [&](int t) { return taken[t]; });
    for (const int t : kept) {
      taken[t] = true;
    }
    rows[i] = kept.empty() ? std::vector<std::string>{condition.label, "0"}
                           : extent_row(condition.label, oriented, kept);
  }
  return text_table(title, rows);
}

std::string plan_text(const engine::SystemPlan& plan) {
  return fmt::format("\n{} unknowns; {} with {}; expected memory {:.0f} MB{}\n", plan.unknowns,
                     name_of(plan.used.method), name_of(plan.used.operator_kind), plan.memory_mb,
                     plan.fits ? "" : ", which is more than there is");
}

}  // namespace

Inspection inspect(const std::string& path, const Mesher& mesher, const engine::Control& control,
                   bool curved) {
  // Any other extension gets the list of known formats from read_mesh.
  const std::string extension = extension_of(path);
  if (!extension.empty() && !extension.starts_with("JSON") && extension != "JOB" &&
      extension != "TXT") {
    MeshSource source{path, {}, {}};
    if (curved && source_kind(path).value_or(SourceKind::mesh) != SourceKind::mesh) {
      source.order = 2;
      source.shape.emplace();
    }
    const TaggedMesh tagged = read_mesh(source, mesher, control);
    return inspect_mesh(tagged, tagged.warnings);
  }
  Job job = Job::from_file(path);
  job.set_mesher(mesher);
  return inspect(job, control);
}

Inspection inspect(Job& job, const engine::Control& control) {
  const TaggedMesh& tagged = job.mesh(control);
  if (!job.has("material")) {
    return inspect_mesh(tagged, job.warnings());
  }
  MeshSurvey found = survey_of_outside(tagged);
  Inspection result{mesh_text(tagged, found, job.warnings()), {}, tagged, found.mesh};
  // The tables help most when the job is wrong, so its refusal is listed and not thrown.
  try {
    const engine::Problem& problem = result.problem = job.problem(control);
    result.text += condition_table("Conditions", problem.conditions, found.mesh);
    for (const engine::LoadCase& load_case : problem.cases) {
      result.text += condition_table("Conditions of the case " + in_quotes(load_case.name),
                                     load_case.conditions, found.mesh);
    }
    result.text += plan_text(engine::Solver().plan(problem));
    if (problem.accuracy) {
      result.text += fmt::format(
          "That is the first pass. Later ones refine the mesh until the "
          "errors are below {:g}%.\n",
          100 * *problem.accuracy);
    }
  } catch (const geometry::InputError& error) {
    result.defect = error;
  }
  result.text += defect_text(result.defect);
  return result;
}

}  // namespace betti::io
