#include "engine/estimate/mesh_facts.hpp"

#include <tbb/parallel_for.h>

namespace betti::engine {

MeshFacts::MeshFacts(const Model& model, std::span<const Loading> loadings)
    : patches(model, loadings),
      locator(model.surface.mesh),
      thickness(model.surface.mesh.triangles.size()) {
  const geometry::Mesh& mesh = model.surface.mesh;
  geometry::Box box;
  for (int node = 0; node < mesh.node_count(); ++node) {
    if (model.problem_node[node] >= 0) {
      box.include(mesh.nodes[node]);
    }
  }
  size = box.diagonal();
  tbb::parallel_for(0, mesh.triangle_count(), [&](int t) {
    const Vec3 inward = -patches.normals[t];
    thickness[t] = locator.clearance(mesh.shape(t).point(geometry::centre_place), inward,
                                     std::max(0.2 * size, 2 * size_of(mesh, t)), [&](int other) {
                                       return model.body_of(other) == model.body_of(t) &&
                                              !model.on_crack(other) &&
                                              dot(patches.normals[other], inward) > 0;
                                     });
  });
}

}  // namespace betti::engine
