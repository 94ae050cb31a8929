#include "geometry/defects.hpp"

#include <fmt/format.h>

#include "geometry/crossings.hpp"
#include "geometry/describe.hpp"
#include "geometry/orientation.hpp"
#include "geometry/touching.hpp"

namespace betti::geometry {
namespace {

/// A triangle lower than this, relative to its longest edge, has no area.
constexpr double least_height = 1e-8;
/// Fourth powers of lengths between these stay within the range of a double.
constexpr double least_length = 1e-60;
constexpr double greatest_length = 1e60;

void check_corners(const Mesh& mesh, int triangle) {
  DefectPlace place;
  const Vec3* bad = nullptr;
  for (const int node : mesh.nodes_of(triangle)) {
    if (node < 0 || node >= mesh.node_count()) {
      throw InputError(fmt::format("triangle {} has node {}, but the nodes are 0 to {}", triangle,
                                   node, mesh.node_count() - 1));
    }
    if (!(norm(mesh.nodes[node]) < greatest_length)) {
      bad = &mesh.nodes[node];
    }
  }
  if (bad == nullptr) {
    return;
  }
  for (const Vec3& corner : mesh.corners(triangle)) {
    if (norm(corner) < greatest_length) {
      place.points.push_back(corner);
    }
  }
  const std::string beside = place.points.empty() ? "" : " next to " + describe(place.points[0]);
  throw InputError(fmt::format("a node{} has the coordinates {}, which are not finite or beyond {}",
                               beside, describe(*bad), greatest_length),
                   std::move(place));
}

void check_folds(const Mesh& mesh) {
  DefectPlace place;
  for (int t = 0; t < mesh.triangle_count() && mesh.order() == 2; ++t) {
    if (!(mesh.shape(t).least_jacobian() > folded_jacobian)) {
      place.triangles.push_back(mesh.corners(t));
      place.points.push_back(centroid(mesh.corners(t)));
    }
  }
  if (!place.empty()) {
    const std::string message = fmt::format(
        "the curved triangle centred at {} is folded by its middle nodes (folded triangles: {}). "
        "Mesh more finely there, and check that the middle nodes are those of the sides 0-1, 1-2 "
        "and 2-0.",
        describe(place.points.front()), place.triangles.size());
    throw InputError(message, std::move(place));
  }
}

// Each edge has one middle node, which serves nothing else.
void check_middles(const Mesh& mesh) {
  if (mesh.order() == 1) {
    return;
  }
  const Edges edges = edges_of(mesh);
  constexpr int unused = -1;
  constexpr int corner = -2;
  std::vector<int> edge_of_node(mesh.nodes.size(), unused);
  std::vector<int> node_of_edge(edges.nodes.size(), unused);
  for (const auto& [a, b] : edges.nodes) {
    edge_of_node[a] = edge_of_node[b] = corner;
  }
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int node = mesh.middles[t][k];
      const int edge = edges.of_triangle[t][k];
      if (node_of_edge[edge] == unused && edge_of_node[node] == unused) {
        node_of_edge[edge] = node;
        edge_of_node[node] = edge;
      } else if (node_of_edge[edge] != node) {
        const std::array ends{mesh.nodes[edges.nodes[edge][0]], mesh.nodes[edges.nodes[edge][1]]};
        throw InputError(
            fmt::format("the edge from {} to {} has no middle node of its own: its triangles must "
                        "share one, which is no corner and lies on no other edge",
                        describe(ends[0]), describe(ends[1])),
            {.points = {mesh.nodes[node]}, .edges = {ends}, .triangles = {}});
      }
    }
  }
}

bool on_rim(const Topology& topology, int triangle) {
  return std::ranges::min(topology.neighbours[triangle]) < 0;
}

void check_touching(const Mesh& mesh, const Topology& topology) {
  const std::vector<Crossing> crossings = find_crossings(mesh, [](int, int) { return true; });
  if (crossings.empty()) {
    return;
  }
  DefectPlace place;
  for (const Crossing& crossing : crossings) {
    place.triangles.insert(place.triangles.end(), crossing.facets.begin(), crossing.facets.end());
  }
  const auto [a, b] = crossings.front().triangles;
  const auto [first, second] = crossings.front().facets;
  const bool parallel = norm(cross(normal(first), normal(second))) < 1e-6;
  const char* advice =
      "Fuse bodies that overlap or touch, or move them apart. If these are the two sides of a thin "
      "wall round a cavity, mesh it more finely.";
  if (topology.component_of_triangle[a] == topology.component_of_triangle[b] &&
      topology.closed[topology.component_of_triangle[a]]) {
    advice =
        "The surface meets itself there. Mesh a thin wall or a narrow gap more finely, or with "
        "\"order\": 2; if the shape itself has no thickness there, mend it.";
  } else if (on_rim(topology, a) && on_rim(topology, b)) {
    advice = "The surface is open there: faces that meet must share their nodes.";
  } else if (!topology.closed[topology.component_of_triangle[a]] ||
             !topology.closed[topology.component_of_triangle[b]]) {
    advice = "An open surface, such as a crack or the ground, must stay clear of other faces.";
  }
  const std::string message =
      fmt::format("faces {}: the triangles centred at {} and {}. {}",
                  parallel ? "are coincident or touch" : "cross or touch",
                  describe(centroid(first)), describe(centroid(second)), advice);
  throw InputError(message, std::move(place));
}

void check_shared_nodes(const Mesh& mesh, const Topology& topology) {
  std::vector<int> owner(mesh.nodes.size(), -1);
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (const int node : mesh.triangles[t]) {
      if (owner[node] >= 0 && owner[node] != topology.component_of_triangle[t]) {
        throw InputError("two surfaces touch in the single node " + describe(mesh.nodes[node]) +
                             ". Fuse them, or move them apart.",
                         {.points = {mesh.nodes[node]}, .edges = {}, .triangles = {}});
      }
      owner[node] = topology.component_of_triangle[t];
    }
  }
}

}  // namespace

bool lacks_area(const Corners& corners) {
  const double length = longest_edge(corners);
  return length < least_length ||
         2 * area(corners) <= length * (least_height * length + rounding_at(corners[0]));
}

void check_triangles(const Mesh& mesh) {
  if (mesh.triangles.empty()) {
    throw InputError("the mesh has no triangles");
  }
  DefectPlace place;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    check_corners(mesh, t);
    if (lacks_area(mesh.corners(t))) {
      place.triangles.push_back(mesh.corners(t));
      place.points.push_back(centroid(mesh.corners(t)));
    }
  }
  if (!place.empty()) {
    const auto [a, b, c] = place.triangles.front();
    const std::string message = fmt::format(
        "the triangle {}, {}, {} has no area (degenerate triangles: {}). Collapse its edge or mesh "
        "the face again.",
        describe(a), describe(b), describe(c), place.triangles.size());
    throw InputError(message, std::move(place));
  }
  check_folds(mesh);
}

Topology check_and_orient(Mesh& mesh) {
  check_triangles(mesh);
  Topology topology = topology_of(mesh);
  check_middles(mesh);
  check_touching(mesh, topology);
  orient_consistently(mesh, topology);
  check_shared_nodes(mesh, topology);
  return topology;
}

InputError open_surface_error(const Mesh& mesh, const Topology& topology, int component) {
  DefectPlace place;
  for (const Side& side : rim_sides(topology, component)) {
    place.edges.push_back({mesh.nodes[side.from(mesh)], mesh.nodes[side.to(mesh)]});
  }
  const std::string message = fmt::format(
      "the surface is open: {} edges have only one face, such as the edge from {} to {}. Close the "
      "hole (Gmsh saves only faces in physical groups, if there are any); or, if it is meant, mark "
      "the surface with \"crack\": true or use \"domain\": "
      "\"half_space\".",
      place.edges.size(), describe(place.edges.at(0)[0]), describe(place.edges.at(0)[1]));
  return InputError(message, std::move(place));
}

}  // namespace betti::geometry
