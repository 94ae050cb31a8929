#include "engine/estimate/mesh_facts.hpp"

#include <tbb/parallel_for.h>

#include "geometry/thickness.hpp"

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
  centre = box.centre();
  size = box.diagonal();
  tbb::parallel_for(0, mesh.triangle_count(), [&](int t) {
    const auto bounds = [&](int other) {
      return model.body_of(other) == model.body_of(t) && !model.on_crack(other);
    };
    // Where facets fold, the ray meets a neighbour at once.
    thickness[t] = std::max(
        1e-3 * size_of(mesh, t),
        thickness_behind(mesh, locator, t, std::max(0.2 * size, 2 * size_of(mesh, t)), bounds));
  });
}

}  // namespace betti::engine
