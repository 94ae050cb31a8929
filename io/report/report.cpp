#include "io/report/report.hpp"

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

PageData material_data(const engine::Substance& material) {
  return {{"young", material.elastic.young()},
          {"poisson", material.elastic.poisson()},
          {"density", material.density.value_or(0)},
          {"expansion", material.expansion}};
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
                            {"answers", shortened(answers_document(cases[*index]))}}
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
    entry["answers"] = shortened(answers_document(one));
    std::vector<std::size_t> boundary = one.boundary();
    boundary.resize(std::min(boundary.size(), most_table_rows));
    entry["boundary"] = boundary;
    entry["fields"] = field_data(mesh, results);
    entry["charts"] = {{"convergence", chart_data({convergence_chart(results.solve)})},
                       {"cracks", chart_data(crack_charts(results))},
                       {"lines", chart_data(line_charts(results))}};
  }
  data["summary"] = shortened(run_document(run));
  data["case_count"] = run.results.cases.size();
  if (run.results.cases.size() > 1) {
    data["governing"] = governing_data(run);
  }
  data["domain"] = name_of(run.problem.domain);
  data["materials"] = materials;
  data["charts"] = {{"passes", chart_data(pass_charts(run))},
                    {"growth", chart_data(growth_charts(run.results))}};
  return data;
}

}  // namespace

std::string report_html(const Run& run) {
  return filled_page(report_template(), run.facts.name.empty() ? "Results" : run.facts.name,
                     report_data(run));
}

}  // namespace betti::io
