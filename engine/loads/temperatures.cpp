#include "engine/loads/temperatures.hpp"

#include <Eigen/Dense>

#include "engine/model/measures.hpp"

namespace betti::engine {

std::vector<LinearHeat> linear_parts(const Model& model, const Temperatures& temperatures) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<LinearHeat> parts(model.bodies.size());
  for (int body = 0; std::vector<int> & triangles : triangles_of_bodies(model)) {
    std::erase_if(triangles, [&](int t) { return model.on_crack(t); });
    if (!model.bodies[body].is_ground && !triangles.empty()) {
      const Vec3 origin = area_centre(mesh, triangles);
      Eigen::Matrix4d gram = Eigen::Matrix4d::Zero();
      Eigen::Vector4d sums = Eigen::Vector4d::Zero();
      for (const int t : triangles) {
        const geometry::CurvedTriangle shape = mesh.shape(t);
        for (const auto& [s, r, weight] : quadrature::triangle_rule(4)) {
          const Vec3 x = shape.point({s, r}) - origin;
          const Eigen::Vector4d terms(1, x.x, x.y, x.z);
          const double area = weight * norm(shape.area_vector({s, r}));
          gram += area * terms * terms.transpose();
          sums += area * elements::value_of(temperatures[t].displacement, {s, r}).x * terms;
        }
      }
      const Eigen::Vector4d fit = gram.ldlt().solve(sums);
      parts[body] = {origin, fit[0], {fit[1], fit[2], fit[3]}};
    }
    ++body;
  }
  return parts;
}

elements::ElementField nonlinear_part(const Model& model, const Temperatures& temperatures,
                                      const std::vector<LinearHeat>& linear, int triangle) {
  const geometry::CurvedTriangle shape = model.surface.mesh.shape(triangle);
  const LinearHeat& part = linear[model.body_of(triangle)];
  elements::ElementField rest = temperatures[triangle];
  for (int p = 0; p < elements::cubic_count && !model.on_crack(triangle); ++p) {
    rest.displacement[p].x -= part.at(shape.point(elements::cubic_places[p]));
    rest.force[p].x -= dot(part.slope, shape.area_vector(elements::cubic_places[p]));
  }
  return rest;
}

elements::ElementField heat_moment(const geometry::CurvedTriangle& shape,
                                   const elements::ElementField& heat, const Vec3& origin) {
  elements::ElementField moment;
  for (int p = 0; p < elements::cubic_count; ++p) {
    const geometry::Local at = elements::cubic_places[p];
    const Vec3 y = shape.point(at) - origin;
    moment.displacement[p] = heat.displacement[p].x * y;
    moment.force[p] = heat.force[p].x * y - heat.displacement[p].x * shape.area_vector(at);
  }
  return moment;
}

}  // namespace betti::engine
