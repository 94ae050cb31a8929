#include "capi/library/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "capi/library/arrays.hpp"
#include "capi/library/keys.hpp"
#include "elements/shapes.hpp"
#include "engine/fields/cylindrical.hpp"
#include "io/results/facets.hpp"
#include "io/results/point_fields.hpp"

namespace betti::capi {
namespace {

/// A flat triangle of the results, with its corners in the host's order.
struct HostFacet {
  int triangle = 0;
  std::array<int, 3> corners{0, 1, 2};
};

/// Where a facet of an element is, once the engine has turned the element over.
HostFacet turned_over(int order, int element, int facet) {
  constexpr std::array mirror{0, 2, 1, 5, 4, 3};
  const auto places = io::facet_places(order);
  std::array<int, 3> wanted{};
  std::ranges::transform(places[facet], wanted.begin(), [&](int place) { return mirror[place]; });
  const auto found = std::ranges::find_if(
      places, [&](const auto& other) { return std::ranges::is_permutation(other, wanted); });
  HostFacet turned{static_cast<int>(element * std::ssize(places) + (found - places.begin()))};
  std::ranges::transform(wanted, turned.corners.begin(), [&](int place) {
    return static_cast<int>(std::ranges::find(*found, place) - found->begin());
  });
  return turned;
}

/// The results' triangles face out of the solid. The host's keep their sense, unless Betti has made
/// a mesh of its own.
std::vector<HostFacet> host_facets(const engine::Problem& problem, const engine::Results& results) {
  const int each = static_cast<int>(io::facet_places(results.order).size());
  const int given = problem.remesh ? 0 : problem.mesh.triangle_count();
  std::vector<HostFacet> facets(results.mesh.triangles.size());
  for (int t = 0; t < std::ssize(facets); ++t) {
    const int element = t / each;
    const bool is_turned =
        element < given && dot(geometry::area_vector(problem.mesh.corners(element)),
                               geometry::area_vector(results.mesh.corners(t))) < 0;
    facets[t] = is_turned ? turned_over(results.order, element, t % each) : HostFacet{t};
  }
  return facets;
}

void append(Values& values, const Vec3& v) { values.insert(values.end(), {v.x, v.y, v.z}); }

kernels::Symmetric stress_at_centroid(const engine::Results& results, const HostFacet& facet) {
  kernels::Symmetric mean{};
  for (std::size_t k = 0; k < mean.size(); ++k) {
    for (const int corner : facet.corners) {
      mean[k] += results.stress[results.stress_points_of_triangle[facet.triangle][corner]][k] / 3;
    }
  }
  return mean;
}

double greatest_at(const std::vector<double>& field, const std::array<int, 3>& points) {
  return std::max({field.at(points[0]), field.at(points[1]), field.at(points[2])});
}

/// False if `name` is not a field of triangles.
bool append_of_facet(Values& values, const engine::Problem& problem, const engine::Results& results,
                     const HostFacet& facet, std::string_view name, int base) {
  const int t = facet.triangle;
  const std::array<int, 3>& points = results.stress_points_of_triangle[t];
  if (name == "connectivity") {
    for (const int corner : facet.corners) {
      values.push_back(results.mesh.triangles[t][corner] + base);
    }
  } else if (name == "traction" || name == "normal") {
    append(values, name == "normal" ? normal(results.mesh.corners(t)) : results.traction[t]);
  } else if (name == "corner_stress") {
    for (const int corner : facet.corners) {
      std::ranges::copy(results.stress[points[corner]], std::back_inserter(values));
    }
  } else if (name == "stress") {
    std::ranges::copy(stress_at_centroid(results, facet), std::back_inserter(values));
  } else if (name == "cylindrical_stress" && problem.cylindrical) {
    std::ranges::copy(cylindrical_stress(*problem.cylindrical, centroid(results.mesh.corners(t)),
                                         stress_at_centroid(results, facet)),
                      std::back_inserter(values));
  } else if (name == "von_mises_error") {
    values.push_back(greatest_at(results.stress_error, points));
  } else if (name == "utilisation") {
    values.push_back(results.utilisation ? greatest_at(results.utilisation->field, points) : NAN);
  } else if (name == "safety_factor") {
    values.push_back(results.fatigue ? 1 / greatest_at(results.fatigue->field, points) : NAN);
  } else if (name == "face") {
    values.push_back(results.face_of_triangle.at(t));
  } else if (name == "material") {
    values.push_back(results.material_of_triangle[t] + base);
  } else {
    const auto field = std::ranges::find(results.surface_fields, name, &engine::NamedField::name);
    for (int c = 0; field != results.surface_fields.end() && c < field->components; ++c) {
      values.push_back(0);
      for (const int point : points) {
        values.back() += field->values[point * field->components + c] / 3;
      }
    }
    return field != results.surface_fields.end();
  }
  return true;
}

std::optional<Values> surface_field(const engine::Problem& problem, const engine::Results& results,
                                    std::string_view name, int base) {
  if (name == "coordinates" || name == "displacement") {
    return flattened(name == "coordinates" ? results.mesh.nodes : results.displacement);
  }
  Values values;
  for (const HostFacet& facet : host_facets(problem, results)) {
    if (!append_of_facet(values, problem, results, facet, name, base)) {
      return std::nullopt;
    }
  }
  return values;
}

std::optional<Values> point_field(const engine::Problem& problem,
                                  const std::vector<engine::PointResult>& points,
                                  std::string_view name) {
  if (name != "point" && name != "displacement" && name != "stress") {
    for (engine::NamedField& field : io::further_fields(problem, points)) {
      if (field.name == name) {
        return std::move(field.values);
      }
    }
    return std::nullopt;
  }
  const engine::FieldValue unknown{{NAN, NAN, NAN}, {NAN, NAN, NAN, NAN, NAN, NAN}};
  Values values;
  for (const engine::PointResult& point : points) {
    const engine::FieldValue field = point.field.value_or(unknown);
    const Vec3& v = name == "point" ? point.point : field.displacement;
    if (name == "stress") {
      values.insert(values.end(), field.stress.begin(), field.stress.end());
    } else {
      values.insert(values.end(), {v.x, v.y, v.z});
    }
  }
  return values;
}

std::optional<Values> front_field(const std::vector<engine::CrackResult>& cracks, Steps steps,
                                  int base) {
  if (steps.size() != 3 || steps[0] != "fronts") {
    return std::nullopt;
  }
  const std::optional<int> crack = list_position(steps[1], base);
  const std::string& name = steps[2];
  if (!crack || *crack >= std::ssize(cracks) ||
      (name != "point" && name != "intensity" && name != "error" && name != "J")) {
    return std::nullopt;
  }
  Values values;
  for (const engine::FrontPoint& at : cracks[*crack].front) {
    if (name == "point") {
      append(values, at.point);
    } else if (name == "J") {
      values.push_back(at.release_rate);
    } else {
      std::ranges::copy(name == "error" ? at.error : at.intensity, std::back_inserter(values));
    }
  }
  return values;
}

template <class Nodes>
void append_nodes(Values& values, const Nodes& nodes, int base) {
  for (const int node : nodes) {
    values.push_back(node + base);
  }
}

Values facet_nodes(const geometry::Mesh& mesh, int base) {
  Values values;
  for (const geometry::Triangle& facet : io::facets_of(mesh)) {
    append_nodes(values, facet, base);
  }
  return values;
}

Values element_nodes(const geometry::Mesh& mesh, int base) {
  Values values;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    append_nodes(values, mesh.nodes_of(t), base);
  }
  return values;
}

Values traction_points(const geometry::Mesh& mesh) {
  const int each = elements::traction_count(mesh.order());
  Values values;
  for (int i = 0; i < each * mesh.triangle_count(); ++i) {
    append(values, mesh.shape(i / each).point(elements::traction_place(mesh.order(), i % each)));
  }
  return values;
}

}  // namespace

Values mesh_field(const geometry::Mesh& mesh, std::string_view name, int base) {
  if (name == "coordinates" || name == "mesh.coordinates") {
    return flattened(mesh.nodes);
  }
  if (name == "connectivity") {
    return facet_nodes(mesh, base);
  }
  if (name == "mesh.elements") {
    return element_nodes(mesh, base);
  }
  if (name == "mesh.traction_points") {
    return traction_points(mesh);
  }
  throw Misuse(fmt::format(R"(there is no "{}": the mesh has coordinates, elements and )"
                           "traction_points",
                           name));
}

std::optional<Values> result_field(const engine::Problem& problem, const engine::Results& results,
                                   Steps steps, int base) {
  if (steps.size() == 1) {
    return surface_field(problem, results, steps[0], base);
  }
  if (steps.size() == 2 && steps[0] == "probes") {
    return point_field(problem, results.probes, steps[1]);
  }
  if (steps.size() == 3 && steps[0] == "points") {
    for (const engine::GridResult& grid : results.grids) {
      if (grid.grid.name == steps[1]) {
        return point_field(problem, grid.points, steps[2]);
      }
    }
  }
  if (steps.size() > 2 &&
      (steps[0] == (problem.is_staged ? "stages" : "cases") || steps[0] == "combinations")) {
    const std::span all(results.cases);
    const std::size_t count = std::min(problem.cases.size(), all.size());
    const std::span list = steps[0] == "combinations" ? all.subspan(count) : all.first(count);
    const std::optional<int> index = list_position(steps[1], base);
    if (index && *index < std::ssize(list)) {
      return result_field(problem.stages.empty() ? problem : problem.stages[*index], list[*index],
                          steps.subspan(2), base);
    }
  }
  if (steps.size() > 3 && steps[0] == "growth" && steps[1] == "steps" && results.growth) {
    const std::optional<int> step = list_position(steps[2], base);
    if (step && *step < std::ssize(results.growth->steps)) {
      return front_field(results.growth->steps[*step].cracks, steps.subspan(3), base);
    }
  }
  return front_field(results.cracks, steps, base);
}

}  // namespace betti::capi
