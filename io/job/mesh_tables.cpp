#include "io/job/mesh_tables.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "geometry/defects.hpp"
#include "geometry/describe.hpp"
#include "geometry/face_shape.hpp"
#include "geometry/locator.hpp"
#include "geometry/orientation.hpp"
#include "io/job/suggest.hpp"
#include "io/mesh/text.hpp"
#include "meshing/face_finder.hpp"
#include "meshing/faces.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

/// Rounded to a millionth of `scale`, so that 1e-17 reads as 0.
std::string rounded_point(const Vec3& point, double scale) {
  const double step = std::pow(10.0, std::floor(std::log10(scale)) - 5);
  const auto round = [&](double x) { return std::round(x / step) * step; };
  return geometry::describe({round(point.x), round(point.y), round(point.z)});
}

geometry::Box box_of_triangles(const geometry::Mesh& mesh, const std::vector<int>& triangles) {
  geometry::Box box;
  for (const int t : triangles) {
    for (const int node : mesh.nodes_of(t)) {
      box.include(mesh.nodes[node]);
    }
  }
  return box;
}

std::string span_text(const geometry::Box& box) {
  return rounded_point(box.low, box.diagonal()) + " to " + rounded_point(box.high, box.diagonal());
}

/// Per shell: whether an odd number of others enclose it.
std::vector<bool> find_cavities(const geometry::Mesh& mesh, const geometry::Topology& topology) {
  if (topology.component_count() == 1) {
    return {false};
  }
  const geometry::Locator locator(mesh);
  std::vector<bool> cavities;
  for (const std::vector<int>& triangles : topology.components) {
    std::vector<int> around =
        locator.enclosing(topology, mesh.shape(triangles[0]).point(geometry::centre_place));
    std::erase(around, topology.component_of_triangle[triangles[0]]);
    cavities.push_back(around.size() % 2 == 1);
  }
  return cavities;
}

std::size_t width_of(const std::string& utf8) {
  return std::ranges::count_if(utf8, [](char c) { return (c & 0xC0) != 0x80; });
}

}  // namespace

std::string text_table(const std::string& title, const TableRows& rows) {
  if (rows.size() < 2) {
    return "\n" + title + ": none\n";
  }
  std::vector<std::size_t> widths(rows[0].size());
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      widths[c] = std::max(widths[c], width_of(row[c]));
    }
  }
  std::string text = "\n" + title + "\n";
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      text += "  " + row[c] + std::string(widths[c] - width_of(row[c]), ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1).push_back('\n');
  }
  return text;
}

std::vector<std::string> extent_row(std::string label, const geometry::Mesh& mesh,
                                    const std::vector<int>& triangles) {
  meshing::Extent extent;
  Vec3 sum;
  for (const int t : triangles) {
    const geometry::CurvedTriangle shape = mesh.shape(t);
    extent.include(shape);
    // The rule on the middles of the sides is exact, as the area vector is quadratic.
    for (int middle = 3; middle < 6; ++middle) {
      sum += shape.area_vector(geometry::node_places[middle]) / 3;
    }
  }
  const bool is_flat = norm(sum) > (1 - 1e-6) * extent.area;
  return {std::move(label), std::to_string(extent.triangles), fmt::format("{:.6g}", extent.area),
          rounded_point(extent.centre, std::sqrt(extent.area)),
          is_flat ? rounded_point(normalized(sum), 10) : "varies"};
}

MeshSurvey survey(const geometry::Mesh& mesh) {
  MeshSurvey result{mesh, {}, {}, {}};
  geometry::Topology topology;
  try {
    topology = check_and_orient(result.mesh);
  } catch (const geometry::InputError& error) {
    result.defect = error;
    return result;
  }
  const std::vector<bool> cavities = find_cavities(result.mesh, topology);
  TableRows rows{{"shell", "triangles", "kind", "volume", "reaches from"}};
  for (int shell = 0; shell < topology.component_count(); ++shell) {
    const std::vector<int>& triangles = topology.components[shell];
    std::string kind = "open";
    std::string volume = "-";
    if (topology.closed[shell]) {
      const bool is_cavity = cavities[shell];
      const double enclosed = signed_volume(result.mesh, triangles);
      if ((enclosed < 0) != is_cavity) {
        flip_component(result.mesh, topology, shell);
      }
      kind = is_cavity ? "closed, a cavity" : "closed";
      volume = fmt::format("{:.6g}", std::abs(enclosed));
    } else if (!result.opening) {
      result.opening = open_surface_error(result.mesh, topology, shell);
    }
    rows.push_back({std::to_string(shell + 1), std::to_string(triangles.size()), kind, volume,
                    span_text(box_of_triangles(mesh, triangles))});
  }
  result.shells = text_table("Shells", rows);
  return result;
}

std::string solid_table(const TaggedMesh& tagged) {
  TableRows rows{{"solid", "names", "reaches from"}};
  for (const Solid& solid : tagged.solids) {
    std::vector<std::string> names;
    for (const Group& name : solid.names) {
      names.push_back(label_of(name));
    }
    rows.push_back(
        {std::to_string(solid.number), names.empty() ? "-" : listed(names), span_text(solid.box)});
  }
  return rows.size() > 2 ? text_table("Solids, in the units of the file", rows) : "";
}

std::string size_text(const geometry::Mesh& mesh) {
  geometry::Box box;
  double shortest = HUGE_VAL;
  double longest = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const geometry::Corners p = mesh.corners(t);
    for (int k = 0; k < 3; ++k) {
      shortest = std::min(shortest, norm(p[k] - p[(k + 1) % 3]));
    }
    for (const int node : mesh.nodes_of(t)) {
      box.include(mesh.nodes[node]);
    }
    longest = std::max(longest, longest_edge(p));
  }
  return fmt::format("{} {}triangles and {} nodes, from {}; edges from {:.3g} to {:.3g} long\n",
                     mesh.triangle_count(), mesh.order() == 2 ? "quadratic " : "",
                     mesh.node_count(), span_text(box), shortest, longest);
}

std::string group_table(const TaggedMesh& tagged, const geometry::Mesh& oriented) {
  TableRows rows{{"group", "triangles", "area", "centre", "normal", "faces"}};
  constexpr int most_others = 40;
  std::string others;
  int other_count = 0;
  for (const Group& group : tagged.groups) {
    if (group.triangles.empty()) {
      if (++other_count <= most_others) {
        others += fmt::format("  {} {}.\n", label_of(group), group.why_empty);
      }
      continue;
    }
    std::set<int> faces;
    for (const int t : group.triangles) {
      faces.insert(tagged.face_of_triangle[t]);
    }
    std::vector<std::string> numbers;
    for (const int face : faces) {
      numbers.push_back(std::to_string(face));
    }
    rows.push_back(extent_row(label_of(group), oriented, group.triangles));
    rows.back().push_back(listed(numbers, 12));
  }
  if (other_count > most_others) {
    others += fmt::format("  {} more groups have no faces.\n", other_count - most_others);
  }
  return text_table("Groups of faces", rows) + others;
}

std::string face_table(const TaggedMesh& tagged, const geometry::Mesh& oriented) {
  std::map<int, std::vector<int>> triangles_of_face;
  for (int t = 0; t < oriented.triangle_count(); ++t) {
    triangles_of_face[tagged.face_of_triangle[t]].push_back(t);
  }
  TableRows rows{{"face", "triangles", "area", "centre", "normal", "kind", "radius", "face_at",
                  "reaches from"}};
  const meshing::FaceFinder finder(tagged);
  for (const auto& [face, triangles] : triangles_of_face) {
    rows.push_back(extent_row(std::to_string(face), oriented, triangles));
    const geometry::FaceShape shape = shape_of(oriented, triangles);
    const std::optional<Vec3> point = finder.point_on(face);
    rows.back().insert(
        rows.back().end(),
        {std::string(shape.kind), shape.radius ? fmt::format("{:.4g}", *shape.radius) : "-",
         point ? fmt::format("[{:.14g}, {:.14g}, {:.14g}]", point->x, point->y, point->z) : "-",
         span_text(box_of_triangles(oriented, triangles))});
  }
  return text_table("Faces", rows);
}

}  // namespace betti::io
