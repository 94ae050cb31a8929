#include "engine/fields/surface_stress.hpp"

#include <tbb/parallel_for.h>

#include "engine/fields/needles.hpp"
#include "engine/loads/tractions.hpp"

namespace betti::engine {

kernels::Gradient completed_gradient(const Solution& solution, int triangle, const SurfaceJet& jet,
                                     const Vec3& traction) {
  const kernels::Material& material = solution.model.surface.material_of(triangle);
  const double area = norm(cross(jet.tangents[0], jet.tangents[1]));
  const Vec3 normal = jet.normal();
  const Vec3 dual1 = cross(jet.tangents[1], normal) / area;
  const Vec3 dual2 = cross(normal, jet.tangents[0]) / area;
  kernels::Gradient gradient;
  for (int i = 0; i < 3; ++i) {
    gradient[i] = jet.slopes[0][i] * dual1 + jet.slopes[1][i] * dual2;
  }
  // The normal derivative g makes up the traction: mu g + (lambda + mu) (g . n) n = missing.
  const Symmetric background =
      solution.background.at(solution.model.body_of(triangle), jet.point).stress;
  const Vec3 missing = traction - kernels::times(background, normal) -
                       kernels::times(material.stress(gradient), normal);
  const double ratio = (material.lambda + material.mu) / (material.lambda + 2 * material.mu);
  const Vec3 g = (missing - ratio * dot(missing, normal) * normal) / material.mu;
  for (int i = 0; i < 3; ++i) {
    gradient[i] += g[i] * normal;
  }
  return gradient;
}

kernels::Gradient element_gradient(const Solution& solution, int triangle, geometry::Local at) {
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  if (const auto beside = place_beside_needle(solution, triangle, at)) {
    std::tie(triangle, at) = *beside;
  }
  const geometry::CurvedTriangle shape = mesh.shape(triangle);
  SurfaceJet jet{shape.point(at), shape.tangents(at), {}};
  const auto slopes = elements::node_slopes(mesh.order(), at);
  for (int place = 0; const int node : mesh.nodes_of(triangle)) {
    jet.slopes[0] += slopes[0][place] * solution.remainder.displacement[node];
    jet.slopes[1] += slopes[1][place++] * solution.remainder.displacement[node];
  }
  const Vec3 heated = solution.thermal_pressure(triangle, at) * jet.normal();
  if (solution.is_corrected()) {
    const elements::ElementField& excess = solution.excess[triangle];
    const auto cubic_slopes = elements::cubic_slopes(at);
    jet.slopes[0] += elements::combined(cubic_slopes[0], excess.displacement);
    jet.slopes[1] += elements::combined(cubic_slopes[1], excess.displacement);
    const Symmetric background =
        solution.background.at(solution.model.body_of(triangle), jet.point).stress;
    return completed_gradient(
        solution, triangle, jet,
        heated + traction_at(mesh, solution.remainder.traction, triangle, at) +
            elements::value_of(excess.force, at) / norm(shape.area_vector(at)) +
            kernels::times(background, jet.normal()));
  }
  Vec3 traction = traction_at(mesh, solution.total.traction, triangle, at);
  // The background has this pressure exactly, so it must not show what its coefficients miss.
  if (const double pressure = solution.loading.ambient_pressure; pressure != 0) {
    const TractionCoefficients normals = project_traction(
        mesh, triangle, quadrature::triangle_rule(6), [](const Vec3&, const Vec3& n) { return n; });
    traction += pressure * (traction_at(shape, normals, at) - jet.normal());
  }
  return completed_gradient(solution, triangle, jet, heated + traction);
}

Symmetric interpolated_stress(const Patches& patches, const SurfaceStress& stress, int triangle,
                              geometry::Local at) {
  const geometry::TriangleNodes& points = patches.points_of_triangle[triangle];
  const elements::NodeValues shapes = elements::node_shapes(points.count / 3, at);
  FieldValue sum;
  for (int a = 0; a < points.count; ++a) {
    accumulate(sum, shapes[a], {{}, stress.stress[points[a]]});
  }
  return sum.stress;
}

SurfaceStress surface_stress(const Solution& solution, const Patches& patches) {
  const Model& model = solution.model;
  const std::size_t count = patches.point_count();
  SurfaceStress result{std::vector<kernels::Gradient>(count), std::vector<Vec3>(count),
                       std::vector<Symmetric>(count)};
  (model.surface.mesh.order() == 1 && !solution.is_corrected()
       ? recover_linear
       : recover_quadratic)(solution, patches, result);
  tbb::parallel_for(0, patches.point_count(), [&](int point) {
    if (const int t = patches.triangles_of(point).front(); !model.on_crack(t)) {
      FieldValue field = solution.background.at(
          model.body_of(t), model.surface.mesh.nodes[patches.node_of_point[point]]);
      accumulate(field, 1, {{}, model.surface.material_of(t).stress(result.gradient[point])});
      const double pressure = solution.thermal_pressure(
          t, geometry::node_places[patches.points_of_triangle[t].place_of(point)]);
      accumulate(field, -pressure, {{}, {1, 1, 1, 0, 0, 0}});
      result.stress[point] = field.stress;
    }
  });
  return result;
}

}  // namespace betti::engine
