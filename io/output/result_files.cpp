#include "io/output/result_files.hpp"

#include "io/report/report.hpp"
#include "io/results/csv.hpp"
#include "io/results/encoding.hpp"
#include "io/results/gmsh_view.hpp"
#include "io/results/grids.hpp"
#include "io/results/summary.hpp"
#include "io/results/vtu.hpp"

namespace betti::io {
namespace {

constexpr std::string_view result_set = "results";
constexpr const char* summary_file = "summary.json";
constexpr const char* report_file = "report.html";
constexpr const char* surface_file = "surface.vtu";

/// Whether there are results other than the two files of a solve that did not converge.
bool has_results_to_keep(const std::string& folder) {
  const std::vector<std::string> failed{report_file, summary_file};
  const std::vector<std::string> earlier = files_of_set(folder, result_set);
  return earlier.empty() ? folder_has(folder, summary_file) || folder_has(folder, surface_file)
                         : earlier != failed;
}

/// Their names begin with `prefix`.
void add_case_files(FileSet& files, const std::string& prefix, const Run& run,
                    const engine::Control& control) {
  const engine::Results& results = run.results;
  const Units& units = run.facts.job.units;
  PointFields surface = surface_fields(results, run.problem.cylindrical);
  surface.has_stress = run.problem.has_stress;
  files.add(prefix + surface_file, surface_vtu(results, surface, units));
  control.check();
  if (surface.has_stress) {
    files.add(prefix + "view.msh", gmsh_view(results, surface));
    files.add(prefix + "view.msh.opt", gmsh_view_options(results));
  }

  const std::vector<std::string> stems = grid_file_stems(results.grids);
  for (std::size_t i = 0; i < stems.size(); ++i) {
    control.check();
    PointFields fields = grid_fields(results.grids[i], run.problem.cylindrical);
    fields.further = further_fields(run.problem, results.grids[i].points);
    fields.has_stress = surface.has_stress;
    files.add(prefix + stems[i] + ".vtu", grid_vtu(results.grids[i], fields, units));
    files.add(prefix + stems[i] + ".csv", grid_csv(fields));
  }
  for (std::size_t i = 0; i < results.cracks.size() && surface.has_stress; ++i) {
    files.add(prefix + crack_file_name(i), crack_csv(results.cracks[i]));
  }
}

void add_field_files(FileSet& files, const Run& run, const engine::Control& control) {
  const engine::Results& results = run.results;
  // The whole job's results are its first case's, with the check between two cases.
  add_case_files(files, "", {run.cases().front().problem, results, run.facts}, control);
  FileStems stems;
  for (const Run& load_case : results.cases.empty() ? std::vector<Run>() : run.cases()) {
    control.report("writing", 0.6 * static_cast<double>(stems.all().size() + 1) /
                                  static_cast<double>(results.cases.size() + 1));
    stems.add(load_case.kind() + "-", load_case.results.name);
    // No stem has a dot, so the files of two cases cannot meet.
    add_case_files(files, stems.all().back() + ".", load_case, control);
    if (!run.problem.stages.empty()) {
      files.add(stems.all().back() + "." + report_file,
                stage_report_html(run, stems.all().size() - 1));
    }
  }
  if (results.growth) {
    files.add("growth.csv", growth_csv(*results.growth));
    files.add("growth-fronts.csv", growth_fronts_csv(*results.growth));
  }
  control.report("writing", 0.6);
}

}  // namespace

WrittenResults write_results(const std::string& folder, const Run& run,
                             const engine::Control& control) {
  const engine::Stopwatch watch;
  const bool converged = run.results.solve.converged;
  const std::string aside = folder + (folder.ends_with('/') ? "" : "/") + "not-converged";
  const std::string target = !converged && has_results_to_keep(folder) ? aside : folder;

  control.report("writing", 0);
  FileSet files(target, result_set);
  if (converged) {
    add_field_files(files, run, control);
  }
  RunFacts facts = run.facts;
  const Run timed{run.problem, run.results, facts};
  facts.writing_seconds = watch.seconds();
  files.add(report_file, report_html(timed));
  facts.writing_seconds = watch.seconds();
  files.add(summary_file, summary_json(timed));
  control.report("writing", 1);
  files.commit(control);
  if (target == folder) {
    remove_set(aside, result_set);
  }
  return {target, files.names(), facts.writing_seconds};
}

}  // namespace betti::io
