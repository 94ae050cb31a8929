#include "engine/spaces/tangential_flux.hpp"

#include "engine/rigid_motion.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {

std::array<Vec3, elements::max_nodes> nodal_area_vectors(const geometry::Mesh& mesh, int triangle) {
  const geometry::CurvedTriangle shape = mesh.shape(triangle);
  std::array<Vec3, elements::max_nodes> vectors;
  for (const auto& [s, t, weight] : quadrature::triangle_rule(2 * mesh.order())) {
    const elements::NodeValues shapes = elements::node_shapes(mesh.order(), {s, t});
    for (int a = 0; a < elements::max_nodes; ++a) {
      vectors[a] += weight * shapes[a] * shape.area_vector({s, t});
    }
  }
  return vectors;
}

std::array<Vec3, elements::max_nodes> tangential_flux(const SupportedTriangle& supported,
                                                      const geometry::Mesh& mesh) {
  if (mesh.order() == 1) {
    return {};
  }
  std::array<Vec3, elements::max_nodes> weights = nodal_area_vectors(mesh, supported.triangle);
  double greatest = 0;
  for (int a = 0; a < elements::max_nodes; ++a) {
    weights[a] -= dot(weights[a], supported.normals[a]) * supported.normals[a];
    greatest = std::max(greatest, norm(weights[a]));
  }
  const geometry::Corners corners = mesh.corners(supported.triangle);
  const double area = geometry::area(corners);
  if (greatest < 1e-9 * area) {
    return {};
  }
  // A motion along the face has a flux only by the error of the triangle's shape. Take that out.
  std::array<Vec3, elements::max_nodes> arms;
  MotionMatrix held = MotionMatrix::Zero();
  MotionMatrix gram = MotionMatrix::Zero();
  Motion flux = Motion::Zero();
  for (int a = 0; const int node : mesh.nodes_of(supported.triangle)) {
    arms[a] = (mesh.nodes[node] - geometry::centroid(corners)) / std::sqrt(area);
    const Motion across = resultant_of(supported.normals[a], arms[a]);
    held += across * across.transpose();
    add_gram(gram, 1, arms[a]);
    flux += resultant_of(weights[a], arms[a]);
    ++a;
  }
  const Motion excess = fit_within(unfelt_motions(held), gram) * flux;
  for (int a = 0; a < elements::max_nodes; ++a) {
    weights[a] -= displacement_of(excess, arms[a]);
  }
  return weights;
}

}  // namespace betti::engine
