#include "geometry/refine.hpp"

#include "geometry/topology.hpp"

namespace betti::geometry {

Mesh refined(const Mesh& mesh) {
  const Edges edges = edges_of(mesh);
  Mesh fine;
  fine.nodes.reserve(mesh.nodes.size() + edges.nodes.size());
  fine.nodes.assign(mesh.nodes.begin(), mesh.nodes.end());
  for (const auto& [a, b] : edges.nodes) {
    fine.nodes.push_back(0.5 * (mesh.nodes[a] + mesh.nodes[b]));
  }
  fine.triangles.reserve(4 * mesh.triangles.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const auto [a, b, c] = mesh.triangles[t];
    const int ab = mesh.node_count() + edges.of_triangle[t][0];
    const int bc = mesh.node_count() + edges.of_triangle[t][1];
    const int ca = mesh.node_count() + edges.of_triangle[t][2];
    fine.triangles.insert(fine.triangles.end(),
                          {{a, ab, ca}, {ab, b, bc}, {ca, bc, c}, {ab, bc, ca}});
  }
  return fine;
}

}  // namespace betti::geometry
