#include "engine/spaces/springs.hpp"

#include "engine/rigid_motion.hpp"
#include "engine/spaces/tangential_flux.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {

SpringStiffness stiffness_of(const Spring& spring, const geometry::Mesh& mesh) {
  const geometry::CurvedTriangle shape = mesh.shape(spring.triangle);
  const double area = geometry::area(shape);
  const auto flux = tangential_flux(spring, mesh);
  SpringStiffness stiffness = SpringStiffness::Zero();
  for (const auto& [s, t, weight] : quadrature::triangle_rule(2 * mesh.order())) {
    const elements::NodeValues shapes = elements::node_shapes(mesh.order(), {s, t});
    Eigen::Matrix<double, 1, 3 * elements::max_nodes> along;
    Eigen::Matrix<double, 3, 3 * elements::max_nodes> across;
    for (Eigen::Index a = 0; a < elements::max_nodes; ++a) {
      const Eigen::Vector3d normal = to_eigen(spring.normals[a]);
      along.segment<3>(3 * a) = shapes[a] * normal + to_eigen(flux[a]) / area;
      across.middleCols<3>(3 * a) =
          shapes[a] * (Eigen::Matrix3d::Identity() - normal * normal.transpose());
    }
    stiffness += weight * norm(shape.area_vector({s, t})) *
                 (spring.normal * along.transpose() * along +
                  spring.tangent * across.transpose().lazyProduct(across));
  }
  return stiffness;
}

Eigen::Matrix3d sprung_directions(const Spring& spring, int place) {
  const Eigen::Vector3d normal = to_eigen(spring.normals[place]);
  const Eigen::Matrix3d along = normal * normal.transpose();
  return (spring.normal > 0 ? 1 : 0) * along +
         (spring.tangent > 0 ? 1 : 0) * (Eigen::Matrix3d::Identity() - along);
}

}  // namespace betti::engine
