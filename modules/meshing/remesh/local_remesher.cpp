#include "meshing/remesh/local_remesher.hpp"

#include <utility>

#include "geometry/orientation.hpp"
#include "meshing/remesh/remesh.hpp"
#include "meshing/sizing/samples.hpp"

namespace betti::meshing {
namespace {

const TaggedMesh& oriented(TaggedMesh& surface) {
  geometry::Topology topology = topology_between_junctions(surface.mesh);
  orient_consistently(surface.mesh, topology);
  return surface;
}

}  // namespace

LocalRemesher::LocalRemesher(TaggedMesh& surface, std::span<const int> changing,
                             Remesher::SizeAt asked)
    : surface_(surface),
      as_before_({sizes_of(surface.mesh), shape_gradation}),
      reference_(oriented(surface), surface.mesh.order() == 2 ? Facets::kept : Facets::rounded),
      remesher_(reference_, [this, size_at = std::move(asked)](const geometry::Vec3& p) {
        return as_before_.at(p, size_at(p));
      }) {
  std::vector<bool> is_free(surface.mesh.nodes.size());
  for (const int t : changing) {
    for (const int node : surface.mesh.triangles[t]) {
      is_free[node] = true;
    }
  }
  for (int node = 0; node < surface.mesh.node_count(); ++node) {
    WorkingMesh::Vertex& vertex = remesher_.mesh().vertices[node];
    vertex.is_frozen = !is_free[node];
    vertex.is_corner = vertex.is_corner || vertex.is_frozen;
  }
}

TaggedMesh LocalRemesher::result() const {
  return result_of(remesher_, reference_, surface_, surface_.mesh.order());
}

}  // namespace betti::meshing
