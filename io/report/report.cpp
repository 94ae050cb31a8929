#include "io/report/report.hpp"

#include <fmt/chrono.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "engine/analysis/envelope.hpp"
#include "io/report/report_charts.hpp"
#include "io/report/scene.hpp"
#include "io/results/encoding.hpp"
#include "io/results/names.hpp"
#include "io/results/summary_document.hpp"

namespace betti::io {
namespace {

/// Cuts the lists of a summary to the length of a table. "counts" keeps how long they were.
PageData shortened(PageData document) {
  PageData counts = PageData::object();
  for (const auto& member : document.items()) {
    if (PageData& list = member.value(); list.is_array()) {
      counts[member.key()] = list.size();
      list.erase(list.begin() + static_cast<std::ptrdiff_t>(std::min(list.size(), most_table_rows)),
                 list.end());
    }
  }
  document["counts"] = counts;
  return document;
}

/// The page reads the keys of stress in any job, and shows none of them for heat alone.
PageData answers_data(const Run& run) {
  if (run.problem.has_stress) {
    return shortened(answers_document(run));
  }
  engine::Problem elastic = run.problem;
  elastic.has_stress = true;
  return shortened(answers_document({elastic, run.results, run.facts, run.load_case}));
}

PageData material_data(const engine::Substance& material) {
  return {{"young", material.elastic.young()},
          {"poisson", material.elastic.poisson()},
          {"density", material.density.value_or(0)},
          {"expansion", material.expansion},
          {"allowable", material.allowable.value_or(0)},
          {"conductivity", material.conductivity.value_or(0)}};
}

/// The job without what the tables show anyway; null if it is still too long to be read.
PageData job_data(const JobRecord& record) {
  constexpr std::size_t most_bytes = 200'000;
  if (record.json.empty()) {
    return nullptr;
  }
  PageData job = PageData::parse(record.json);
  job.erase("probes");
  return job.dump().size() <= most_bytes ? job : PageData();
}

PageData check_data(const Run& run) {
  PageData data;
  if (const auto& fatigue = run.problem.fatigue) {
    data["fatigue"] = {{"between", fatigue->between},
                       {"names", sentences_of({run.problem.loading(fatigue->between[0]).name,
                                               run.problem.loading(fatigue->between[1]).name})},
                       {"endurance", fatigue->endurance},
                       {"ultimate", fatigue->ultimate}};
  }
  if (const auto& axis = run.problem.cylindrical) {
    data["cylindrical"] = {{"axis", json_vector(axis->direction)},
                           {"point", json_vector(axis->point)}};
  }
  const JobRecord& record = run.facts.job;
  data["units"] = {{"length", plain_text(record.units.length)},
                   {"force", plain_text(record.units.force)},
                   {"stress", plain_text(record.units.stress())},
                   {"moment", plain_text(record.units.moment())}};
  data["date"] = fmt::format("{:%Y-%m-%d %H:%M} UTC", fmt::gmtime(std::time(nullptr)));
  data["job"] = job_data(record);
  data["job_was_changed"] = record.was_changed;
  data["has_singular_zones"] = has_singular_zones(run.results);
  return data;
}

PageData chart_data(const std::vector<Plot>& plots) {
  PageData list = PageData::array();
  for (const Plot& plot : plots) {
    list.push_back(svg_plot(plot));
  }
  return list;
}

/// The case that governs each figure. It may be one that the picture leaves out.
PageData governing_data(const Run& run) {
  const std::vector<Run> cases = run.cases();
  const auto entry = [&](std::optional<std::size_t> index) {
    return index ? PageData{{"name", plain_text(cases[*index].results.name)},
                            {"answers", answers_data(cases[*index])}}
                 : PageData();
  };
  const engine::GoverningCases governing = governing_cases(run.results);
  return {{"leading", governing.leading()},
          {"stress", entry(governing.von_mises_regular)},
          {"displacement", entry(governing.displacement)},
          {"K", entry(governing.intensity)}};
}

PageData report_data(const Run& run) {
  std::vector<std::string> regions;
  PageData materials;
  for (const engine::Substance& material : run.problem.materials) {
    regions.push_back(material.label);
    materials.push_back(material_data(material));
  }
  const PictureMesh mesh = picture_of(run.results);
  PageData data = scene_data(run, mesh, regions);
  for (const Run& one : run.cases()) {
    if (one.load_case == mesh.case_count) {
      break;
    }
    const engine::Results& results = one.results;
    PageData& entry = data["cases"][one.load_case];
    entry["answers"] = answers_data(one);
    std::vector<std::size_t> boundary = one.boundary();
    boundary.resize(std::min(boundary.size(), most_table_rows));
    entry["boundary"] = boundary;
    entry["fields"] = field_data(mesh, one);
    entry["charts"] = {{"convergence", chart_data({convergence_chart(results.solve)})},
                       {"cracks", chart_data(crack_charts(results))},
                       {"lines", chart_data(line_charts(one))}};
  }
  data["summary"] = shortened(run_document(run));
  data["case_count"] = run.results.cases.size();
  if (run.results.cases.size() > 1) {
    data["governing"] = governing_data(run);
  }
  data.update(check_data(run));
  data["has_stress"] = run.problem.has_stress;
  data["domain"] = name_of(run.problem.domain);
  data["materials"] = materials;
  data["charts"] = {{"passes", chart_data(pass_charts(run))},
                    {"growth", chart_data(growth_charts(run.results))}};
  return data;
}

std::string title_of(const Run& run) {
  const std::string& title = run.facts.job.title.empty() ? run.facts.name : run.facts.job.title;
  return title.empty() ? "Results" : title;
}

}  // namespace

std::string report_html(const Run& run) {
  return run.problem.stages.empty()
             ? filled_page(report_template(), title_of(run), report_data(run))
             : stage_report_html(run, governing_cases(run.results).leading());
}

// Each stage has a mesh of its own, and so a page of its own. All of them list all stages.
std::string stage_report_html(const Run& run, std::size_t stage) {
  const std::vector<Run> stages = run.cases();
  engine::Results results = stages[stage].results;
  results.passes = run.results.passes;
  PageData data = report_data({stages[stage].problem, results, run.facts});
  FileStems stems;
  for (const Run& each : stages) {
    stems.add("stage-", each.results.name);
    data["stages"].push_back({{"name", plain_text(each.results.name)},
                              {"page", plain_text(stems.all().back() + ".report.html")},
                              {"answers", answers_data(each)}});
  }
  return filled_page(report_template(), title_of(run) + ": " + results.name, data);
}

}  // namespace betti::io
