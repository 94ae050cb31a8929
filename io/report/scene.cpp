#include "io/report/scene.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "io/report/glyphs.hpp"
#include "io/results/figures.hpp"
#include "io/results/point_fields.hpp"
#include "io/results/summary_document.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

/// In base64 this is 4 MB, which leaves 1 MB for tables and charts.
constexpr std::size_t most_picture_bytes = 3'000'000;
constexpr std::size_t cases_per_picture = 3;  ///< Further ones make the page larger.
constexpr std::size_t most_shown_cases = 32;
constexpr std::size_t most_front_points = 4000;

/// Sixteen bits per number, as shares of the largest. With `gaps`, the least stands for none.
PageData quantised(const std::vector<double>& values, bool gaps = false) {
  double largest = 0;
  for (const double value : values) {
    largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  }
  const double unit = largest > 0 ? largest / INT16_MAX : 1;
  std::vector<std::int16_t> shares;
  shares.reserve(values.size());
  for (const double value : values) {
    shares.push_back(static_cast<std::int16_t>(std::isfinite(value) ? std::rint(value / unit)
                                                                    : (gaps ? INT16_MIN : 0)));
  }
  return {{"unit", unit}, {"shares", base64_of(shares)}};
}

/// Per node: whether it lies on the side of a quadratic element. The last facet of each has three.
std::vector<std::uint8_t> find_middles(const engine::Results& results) {
  std::vector<std::uint8_t> middles(results.mesh.nodes.size());
  for (int t = 3; results.order == 2 && t < results.mesh.triangle_count(); t += 4) {
    for (const int node : results.mesh.triangles[t]) {
      middles[node] = 1;
    }
  }
  return middles;
}

/// Points go from the centre, in units of the half diagonal, so single precision is enough.
PageData vertex_data(const PictureMesh& mesh, const engine::Results& results) {
  geometry::Box box = results.mesh.bounds();
  for (const PictureVertex& vertex : mesh.vertices) {
    box.include(vertex.point);
  }
  const double radius = box.diagonal() / 2;
  const std::vector<std::uint8_t> middle_nodes = find_middles(results);
  std::vector<std::array<float, 3>> points;
  std::vector<std::uint8_t> middles;
  for (const PictureVertex& vertex : mesh.vertices) {
    const Vec3 p = (vertex.point - box.centre()) / radius;
    points.push_back({static_cast<float>(p.x), static_cast<float>(p.y), static_cast<float>(p.z)});
    middles.push_back(vertex.grid < 0 && !mesh.simplified ? middle_nodes[vertex.index] : 0);
  }
  return {{"simplified", mesh.simplified},
          {"centre", json_vector(box.centre())},
          {"radius", radius},
          {"points", base64_of(points)},
          {"middles", base64_of(middles)}};
}

/// `value(t)` for the triangle t of the results under each of the picture, or `on_plane`.
template <class T, class Value>
std::string per_triangle(const PictureMesh& mesh, T on_plane, const Value& value) {
  std::vector<T> values;
  values.reserve(mesh.triangles.size());
  for (const PictureTriangle& triangle : mesh.triangles) {
    values.push_back(triangle.source < 0 ? on_plane : static_cast<T>(value(triangle.source)));
  }
  return base64_of(values);
}

PageData mesh_data(const PictureMesh& mesh, const engine::Results& results) {
  std::vector<geometry::Triangle> triangles(mesh.triangles.size());
  std::ranges::transform(mesh.triangles, triangles.begin(), &PictureTriangle::vertices);
  PageData data = vertex_data(mesh, results);
  data["triangles"] = base64_of(triangles);
  data["kinds"] = per_triangle(mesh, SurfaceKind::plane, [&](int t) {
    return results.on_crack[t] != 0 ? SurfaceKind::crack : SurfaceKind::free;
  });
  data["regions"] =
      per_triangle<std::int16_t>(mesh, -1, [&](int t) { return results.material_of_triangle[t]; });
  data["faces"] = per_triangle<std::int32_t>(mesh, 0, [&](int t) {
    return results.face_of_triangle.empty() ? 0 : results.face_of_triangle[t];
  });
  return data;
}

/// Each front as a line of every `stride`th point, and its last.
void add_front_lines(PageData& lines, const engine::CrackResult& crack, std::size_t stride) {
  for (std::size_t first = 0, last = 0; first < crack.front.size(); first = ++last) {
    const std::size_t front = crack.front[first].front;
    while (last + 1 < crack.front.size() &&
           crack.front[last + 1].front == crack.front[first].front) {
      ++last;
    }
    PageData& line = lines.emplace_back();
    for (std::size_t i = first; i < last + stride; i += stride) {
      line.push_back(json_vector(crack.front[std::min(i, last)].point));
    }
    if (front < crack.closed.size() && crack.closed[front]) {
      line.push_back(json_vector(crack.front[first].point));
    }
  }
}

/// A list of lines for each step of growth. Without growth there is one step.
PageData front_data(const engine::Results& results) {
  std::vector<const std::vector<engine::CrackResult>*> steps{&results.cracks};
  if (results.growth) {
    steps.clear();
    for (const engine::GrowthStep& step : results.growth->steps) {
      steps.push_back(&step.cracks);
    }
  }
  std::size_t points = 0;
  for (const auto* cracks : steps) {
    for (const engine::CrackResult& crack : *cracks) {
      points += crack.front.size();
    }
  }
  PageData list = PageData::array();
  for (const auto* cracks : steps) {
    PageData& lines = list.emplace_back(PageData::array());
    for (std::size_t i = 0; i < std::min(cracks->size(), most_table_rows); ++i) {
      add_front_lines(lines, (*cracks)[i], 1 + points / most_front_points);
    }
  }
  return list;
}

/// The named fields at the vertices, by their lengths if they are vectors.
std::map<std::string, std::vector<double>> further_values(const PictureMesh& mesh, const Run& run) {
  std::vector<std::vector<engine::NamedField>> of_places{run.results.surface_fields};
  for (const engine::GridResult& grid : run.results.grids) {
    of_places.push_back(further_fields(run.problem, grid.points));
  }
  std::map<std::string, std::vector<double>> all;
  for (std::size_t k = 0; const PictureVertex& vertex : mesh.vertices) {
    const int point =
        vertex.grid >= 0
            ? vertex.index
            : run.results.stress_points_of_triangle[vertex.corner / 3][vertex.corner % 3];
    for (const auto& [name, values, components] : of_places[vertex.grid + 1]) {
      const double* at = &values[std::size_t{1} * components * point];
      all.try_emplace(name, mesh.vertices.size(), NAN).first->second[k] =
          components == 1 ? at[0] : std::hypot(at[0], at[1], at[2]);
    }
    ++k;
  }
  return all;
}

void add_field_loads(PageData& list, const engine::FieldLoads& loads, double factor) {
  const auto add = [&](PageData load) {
    load["factor"] = factor;
    list.push_back(std::move(load));
  };
  if (loads.gravity) {
    add({{"gravity", json_vector(*loads.gravity)}});
  }
  if (loads.remote_stress) {
    add({{"remote_stress", *loads.remote_stress}});
  }
  if (loads.spin) {
    add({{"spin", json_vector(loads.spin->axis)},
         {"point", json_vector(loads.spin->point)},
         {"rate", loads.spin->rate}});
  }
  if (loads.temperature_change != 0) {
    add({{"temperature_change", loads.temperature_change}});
  }
}

PageData case_data(const Run& run, const PictureMesh& mesh) {
  PageData loads = PageData::array();
  add_field_loads(loads, run.problem, 1);
  for (const auto& [index, factor] : run.problem.loading(run.load_case).terms) {
    add_field_loads(loads, run.problem.cases[index], factor);
  }
  const auto in_table = [&](int t) {
    const int condition = run.results.condition_of_triangle[t];
    return condition < static_cast<int>(most_table_rows) ? condition + 1 : 0;
  };
  return {{"name", plain_text(run.results.name)},
          {"is_combination", run.is_combination()},
          {"loads", loads},
          {"conditions", condition_data(run)},
          {"condition_of_triangle", per_triangle<std::uint8_t>(mesh, 0, in_table)}};
}

}  // namespace

PictureMesh picture_of(const engine::Results& results) {
  const std::span<const engine::Results> cases =
      results.cases.empty()
          ? std::span(&results, 1)
          : std::span(results.cases).first(std::min(results.cases.size(), most_shown_cases));
  return picture_mesh(
      cases, most_picture_bytes * std::max(cases.size(), cases_per_picture) / cases_per_picture);
}

PageData scene_data(const Run& run, const PictureMesh& mesh,
                    const std::vector<std::string>& regions) {
  const bool is_ground = run.problem.domain == engine::Domain::half_space;
  PageData data;
  data["up"] = json_vector(is_ground ? run.problem.outward : Vec3{0, 0, 1});
  data["mesh"] = mesh_data(mesh, run.results);
  data["regions"] = sentences_of(regions);
  data["fronts"] = front_data(run.results);
  for (const Run& one : run.cases()) {
    if (one.load_case < mesh.case_count) {
      data["cases"].push_back(case_data(one, mesh));
    }
  }
  return data;
}

PageData field_data(const PictureMesh& mesh, const Run& run) {
  const engine::Results& results = run.results;
  std::vector<double> displacement;
  std::vector<double> stress;
  std::vector<double> error;
  for (const PictureVertex& vertex : mesh.vertices) {
    const engine::FieldValue field = vertex.field(results);
    const Vec3& u = field.displacement;
    const auto& s = field.stress;
    displacement.insert(displacement.end(), {u.x, u.y, u.z});
    stress.insert(stress.end(), s.begin(), s.end());
    error.push_back(vertex.error(results));
  }
  PageData data{{"displacement", quantised(displacement)},
                {"stress", quantised(stress)},
                {"error", quantised(error)}};
  for (const auto& [name, values] : further_values(mesh, run)) {
    data[name] = quantised(values, true);
  }
  return data;
}

}  // namespace betti::io
