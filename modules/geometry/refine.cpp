#include "geometry/refine.hpp"

#include "geometry/topology.hpp"

namespace betti::geometry {

Mesh with_straight_middles(Mesh mesh) {
  Edges edges = edges_of(mesh);
  mesh.middles = std::move(edges.of_triangle);
  for (Triangle& middles : mesh.middles) {
    for (int& node : middles) {
      node += mesh.node_count();
    }
  }
  mesh.nodes.reserve(mesh.nodes.size() + edges.nodes.size());
  for (const auto& [a, b] : edges.nodes) {
    mesh.nodes.push_back(0.5 * (mesh.nodes[a] + mesh.nodes[b]));
  }
  return mesh;
}

Mesh facets_of(const Mesh& mesh) {
  if (mesh.order() == 1) {
    return mesh;
  }
  Mesh facets{mesh.nodes, {}};
  facets.triangles.reserve(4 * mesh.triangles.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const TriangleNodes nodes = mesh.nodes_of(t);
    for (const auto& [a, b, c] : quarters) {
      facets.triangles.push_back({nodes[a], nodes[b], nodes[c]});
    }
  }
  return facets;
}

Mesh refined(const Mesh& mesh) {
  if (mesh.order() == 1) {
    return facets_of(with_straight_middles(mesh));
  }
  Mesh fine = with_straight_middles(facets_of(mesh));
  for (int t = 0; t < fine.triangle_count(); ++t) {
    const auto [a, b, c] = quarters[t % 4];
    const CurvedTriangle part =
        mesh.shape(t / 4).part({node_places[a], node_places[b], node_places[c]});
    const Corners corners = fine.corners(t);
    for (int k = 0; k < 3; ++k) {
      fine.nodes[fine.middles[t][k]] = 0.5 * (corners[k] + corners[(k + 1) % 3]) + part.bulges[k];
    }
  }
  return fine;
}

}  // namespace betti::geometry
