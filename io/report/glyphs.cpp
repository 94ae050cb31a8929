#include "io/report/glyphs.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "io/results/figures.hpp"
#include "io/results/summary_document.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

constexpr std::size_t most_glyphs = 400;
constexpr std::size_t most_glyphs_each = 24;

/// The names are those of glyphs.js.
const char* symbol_of(const engine::Condition& condition) {
  if (condition.rigid) {
    return "rigid";
  }
  if (condition.spring) {
    return "spring";
  }
  if (condition.sliding) {
    return "sliding";
  }
  const SurfaceKind kind = kind_of(condition);
  if (kind != SurfaceKind::support) {
    return kind == SurfaceKind::load ? "traction" : "none";
  }
  const bool is_clamp = condition.exact_displacement ||
                        std::ranges::all_of(condition.displacement, &engine::Value::operator bool);
  return is_clamp ? "clamp" : "roller";
}

PageData glyph(const engine::Results& results, int triangle) {
  const geometry::Corners corners = results.mesh.corners(triangle);
  Vec3 displacement;
  for (const int node : results.mesh.triangles[triangle]) {
    displacement += results.displacement[node] / 3;
  }
  return {{"point", json_vector(geometry::centroid(corners))},
          {"displacement", json_vector(displacement)},
          {"normal", json_vector(geometry::normal(corners))},
          {"traction", json_vector(results.traction[triangle])},
          {"region", results.material_of_triangle[triangle]}};
}

Vec3 centre_of(const geometry::Mesh& mesh, const std::vector<int>& triangles) {
  Vec3 sum;
  double area = 0;
  for (const int t : triangles) {
    area += geometry::area(mesh.corners(t));
    sum += geometry::area(mesh.corners(t)) * geometry::centroid(mesh.corners(t));
  }
  return area > 0 ? sum / area : sum;
}

/// Up to `count` of the triangles, each as far as can be from those before it.
std::vector<int> spread(const geometry::Mesh& mesh, const std::vector<int>& triangles,
                        std::size_t count) {
  const std::size_t stride = 1 + triangles.size() / 2000;
  std::vector<Vec3> centres;
  for (std::size_t i = 0; i < triangles.size(); i += stride) {
    centres.push_back(geometry::centroid(mesh.corners(triangles[i])));
  }
  const Vec3 middle = centre_of(mesh, triangles);
  std::size_t next =
      std::ranges::min_element(centres, {}, [&](const Vec3& p) { return norm(p - middle); }) -
      centres.begin();
  std::vector<double> gap(centres.size(), HUGE_VAL);
  std::vector<int> chosen;
  while (chosen.size() < std::min(count, centres.size())) {
    chosen.push_back(triangles[stride * next]);
    for (std::size_t i = 0; i < gap.size(); ++i) {
      gap[i] = std::min(gap[i], norm(centres[i] - centres[next]));
    }
    next = std::ranges::max_element(gap) - gap.begin();
  }
  return chosen;
}

/// One arrow for the force and one for the moment, where the tractions would not tell them.
PageData resultant(const engine::Condition& condition, double factor, const Vec3& centre) {
  if (!condition.moment && !condition.at && !condition.rigid && !condition.bearing) {
    return nullptr;
  }
  const Vec3 force = condition.force.value_or(Vec3()) + condition.bearing.value_or(Vec3());
  return {{"centre", json_vector(centre)},
          {"at", json_vector(condition.at.value_or(centre))},
          {"force", json_vector(factor * force)},
          {"moment", json_vector(factor * condition.moment.value_or(Vec3()))}};
}

}  // namespace

PageData condition_data(const Run& run) {
  const engine::Results& results = run.results;
  std::vector<std::vector<int>> triangles(std::min(results.conditions.size(), most_table_rows));
  for (int t = 0; t < results.mesh.triangle_count(); ++t) {
    const int index = results.condition_of_triangle[t];
    if (index >= 0 && index < std::ssize(triangles)) {
      triangles[index].push_back(t);
    }
  }
  PageData list = PageData::array();
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    const auto [condition, factor] = run.factored(i);
    PageData glyphs = PageData::array();
    const std::size_t count = std::min(most_glyphs / triangles.size(), most_glyphs_each);
    for (const int triangle : spread(results.mesh, triangles[i], count)) {
      glyphs.push_back(glyph(results, triangle));
    }
    list.push_back(
        {{"label", plain_text(condition.label)},
         {"name", plain_text(condition.name.empty() ? condition.label : condition.name)},
         {"factor", factor},
         {"kind", static_cast<int>(kind_of(condition))},
         {"description", condition_words(condition)},
         {"symbol", symbol_of(condition)},
         {"resultant", resultant(condition, factor, centre_of(results.mesh, triangles[i]))},
         {"glyphs", glyphs}});
  }
  return list;
}

}  // namespace betti::io
