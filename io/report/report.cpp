#include "io/report/report.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "io/report/picture_mesh.hpp"
#include "io/report/report_charts.hpp"
#include "io/results/encoding.hpp"
#include "io/results/names.hpp"
#include "io/results/summary_document.hpp"

namespace betti::io {
namespace {

using PageData = nlohmann::ordered_json;
using geometry::Vec3;

/// In base64 this is 4 MB, which leaves 1 MB for tables and charts.
constexpr std::size_t most_picture_bytes = 3'000'000;
constexpr std::size_t most_table_rows = 200;
constexpr std::size_t most_glyphs = 400;

template <class T>
std::string base64_of(const std::vector<T>& values) {
  std::string text;
  append_base64(text, bytes_of(values));
  return text;
}

/// Sixteen bits per number, as shares of the largest.
PageData quantised(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) {
    largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  }
  const double unit = largest > 0 ? largest / INT16_MAX : 1;
  std::vector<std::int16_t> shares;
  shares.reserve(values.size());
  for (const double value : values) {
    shares.push_back(static_cast<std::int16_t>(std::isfinite(value) ? std::rint(value / unit) : 0));
  }
  return {{"unit", unit}, {"shares", base64_of(shares)}};
}

/// Points go from the centre, in units of the half diagonal, so single precision is enough.
PageData mesh_data(const PictureMesh& mesh, geometry::Box box) {
  for (const PictureVertex& vertex : mesh.vertices) {
    box.include(vertex.point);
  }
  const Vec3 centre = box.centre();
  const double radius = box.diagonal() / 2;
  std::vector<std::array<float, 3>> points;
  std::vector<double> displacement;
  std::vector<double> stress;
  for (const PictureVertex& vertex : mesh.vertices) {
    const Vec3 p = (vertex.point - centre) / radius;
    const Vec3& u = vertex.field.displacement;
    points.push_back({static_cast<float>(p.x), static_cast<float>(p.y), static_cast<float>(p.z)});
    displacement.insert(displacement.end(), {u.x, u.y, u.z});
    stress.insert(stress.end(), vertex.field.stress.begin(), vertex.field.stress.end());
  }
  std::vector<geometry::Triangle> triangles;
  std::vector<SurfaceKind> kinds;
  std::vector<std::uint8_t> conditions;
  for (const PictureTriangle& triangle : mesh.triangles) {
    triangles.push_back(triangle.vertices);
    kinds.push_back(triangle.kind);
    const bool in_table = triangle.condition < static_cast<int>(most_table_rows);
    conditions.push_back(in_table ? triangle.condition + 1 : 0);
  }
  PageData data;
  data["simplified"] = mesh.simplified;
  data["centre"] = json_vector(centre);
  data["radius"] = radius;
  data["points"] = base64_of(points);
  data["displacement"] = quantised(displacement);
  data["stress"] = quantised(stress);
  data["triangles"] = base64_of(triangles);
  data["kinds"] = base64_of(kinds);
  data["conditions"] = base64_of(conditions);
  return data;
}

/// The symbol of a support stands along the normal; that of a load is an arrow along the traction.
PageData glyph(const engine::Results& results, int triangle, SurfaceKind kind) {
  const geometry::Corners corners = results.mesh.corners(triangle);
  Vec3 displacement;
  for (const int node : results.mesh.triangles[triangle]) {
    displacement += results.displacement[node] / 3;
  }
  const Vec3 normal = geometry::normal(corners);
  return {
      {"point", json_vector(geometry::centroid(corners))},
      {"displacement", json_vector(displacement)},
      {"normal", json_vector(normal)},
      {"traction", json_vector(kind == SurfaceKind::load ? results.traction[triangle] : Vec3{})}};
}

/// Up to `count` triangles of a condition, each as far as can be from those before it.
std::vector<int> spread_triangles(const engine::Results& results,
                                  const engine::Condition& condition, int index,
                                  std::size_t count) {
  std::vector<int> candidates;
  std::vector<Vec3> centres;
  const std::size_t stride = 1 + condition.triangles.size() / 2000;
  Vec3 mean;
  for (std::size_t i = 0; i < condition.triangles.size(); i += stride) {
    const int triangle = condition.triangles[i];
    if (results.condition_of_triangle[triangle] == index) {
      candidates.push_back(triangle);
      centres.push_back(geometry::centroid(results.mesh.corners(triangle)));
      mean += (centres.back() - mean) / static_cast<double>(centres.size());
    }
  }
  std::vector<double> gap(candidates.size(), HUGE_VAL);
  std::vector<int> chosen;
  auto next = std::min_element(
                  centres.begin(), centres.end(),
                  [&](const Vec3& a, const Vec3& b) { return norm(a - mean) < norm(b - mean); }) -
              centres.begin();
  while (chosen.size() < std::min(count, candidates.size())) {
    chosen.push_back(candidates[next]);
    for (std::size_t i = 0; i < gap.size(); ++i) {
      gap[i] = std::min(gap[i], norm(centres[i] - centres[next]));
    }
    next = std::max_element(gap.begin(), gap.end()) - gap.begin();
  }
  return chosen;
}

PageData condition_data(const Run& run) {
  const std::size_t count = std::min(run.problem.conditions.size(), most_table_rows);
  PageData list = PageData::array();
  for (int i = 0; i < static_cast<int>(count); ++i) {
    const engine::Condition& condition = run.problem.conditions[i];
    const SurfaceKind kind = kind_of(condition);
    PageData glyphs = PageData::array();
    for (const int triangle : spread_triangles(run.results, condition, i,
                                               std::min<std::size_t>(most_glyphs / count, 24))) {
      glyphs.push_back(glyph(run.results, triangle, kind));
    }
    list.push_back({{"label", plain_text(condition.label)},
                    {"kind", static_cast<int>(kind)},
                    {"description", condition_words(condition)},
                    {"glyphs", glyphs}});
  }
  return list;
}

PageData model_data(const engine::Problem& problem) {
  PageData model;
  model["domain"] = name_of(problem.domain);
  model["young"] = problem.materials[0].elastic.young();
  model["poisson"] = problem.materials[0].elastic.poisson();
  model["up"] =
      json_vector(problem.domain == engine::Domain::half_space ? problem.outward : Vec3{0, 0, 1});
  if (problem.materials[0].density) {
    model["density"] = *problem.materials[0].density;
  }
  if (problem.gravity) {
    model["gravity"] = json_vector(*problem.gravity);
  }
  if (problem.remote_stress) {
    model["remote_stress"] = *problem.remote_stress;
  }
  return model;
}

PageData chart_data(const std::vector<Plot>& plots) {
  PageData list = PageData::array();
  for (const Plot& plot : plots) {
    list.push_back(svg_plot(plot));
  }
  return list;
}

PageData page_data(const Run& run) {
  PageData data;
  data["summary"] = summary_document(run);
  for (const char* key : {"warnings", "repairs", "boundary", "probes", "cracks"}) {
    PageData& list = data["summary"][key];
    const std::size_t count = list.size();
    list.erase(list.begin() + static_cast<std::ptrdiff_t>(std::min(count, most_table_rows)),
               list.end());
    data["counts"][key] = count;
  }
  data["model"] = model_data(run.problem);
  data["conditions"] = condition_data(run);
  data["charts"] = {{"convergence", chart_data({convergence_chart(run.results.solve)})},
                    {"cracks", chart_data(crack_charts(run.results))},
                    {"lines", chart_data(line_charts(run.results))}};
  data["mesh"] = mesh_data(picture_mesh(run.problem, run.results, most_picture_bytes),
                           run.results.mesh.bounds());
  return data;
}

/// Without '<', nothing in the data can end its script element.
void append_script_data(std::string& page, std::string_view json) {
  for (std::size_t at = json.find('<'); at != std::string_view::npos; at = json.find('<')) {
    page += json.substr(0, at);
    page += "\\u003c";
    json.remove_prefix(at + 1);
  }
  page += json;
}

}  // namespace

std::string report_html(const Run& run) {
  std::string_view rest = report_template();
  const std::string data = page_data(run).dump();
  std::string page;
  page.reserve(2 * rest.size() + data.size());
  const auto copy_until = [&](std::string_view placeholder) {
    const std::size_t at = rest.find(placeholder);
    page += rest.substr(0, at);
    rest.remove_prefix(at + placeholder.size());
  };
  copy_until("{{title}}");
  page += markup_text(run.facts.name.empty() ? "Results" : run.facts.name);
  copy_until("{{data}}");
  append_script_data(page, data);
  page += rest;
  return page;
}

}  // namespace betti::io
