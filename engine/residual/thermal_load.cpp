#include "engine/residual/thermal_load.hpp"

#include <tbb/parallel_for.h>

namespace betti::engine {
namespace {

Surface of_unit_conductors(Surface surface) {
  std::ranges::fill(surface.materials, kernels::Material::conductor(1));
  return surface;
}

}  // namespace

ThermalLoad::ThermalLoad(const Problem& problem, const Model& model, double accuracy,
                         double spare_bytes, SharedMoments& shared, const Control& control)
    : problem_(problem),
      model_(model),
      grid_(of_unit_conductors(model.surface)),
      laplace_(grid_, std::vector<std::uint8_t>(model.surface.held.size(), 1), accuracy,
               spare_bytes, shared, control) {}

// On the surface, a field by Green's identity is its own value less the first equation's residual.
// So u is m / 2 times the residual of the `heat_moment`, less x times that of the heat.
ElementFields ThermalLoad::rows_of(const Temperatures& temperatures,
                                   const std::vector<LinearHeat>& linear, Effort effort,
                                   const Control& control) {
  const geometry::Mesh& mesh = model_.surface.mesh;
  ElementFields heats(temperatures.size());
  ElementFields moments(temperatures.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    heats[t] = nonlinear_part(model_, temperatures, linear, t);
    moments[t] = heat_moment(mesh.shape(t), heats[t], grid_.origin);
  }
  heats = laplace_.rows_of(std::move(heats), effort, control);
  moments = laplace_.rows_of(std::move(moments), kernels::Sought::laplace_gaps, effort, control);
  ElementFields rows(temperatures.size());
  tbb::parallel_for(0, mesh.triangle_count(), [&](int t) {
    const Substance& material = problem_.materials[model_.bodies[model_.body_of(t)].material];
    const geometry::CurvedTriangle shape = mesh.shape(t);
    const elements::Cubic<Vec3> of_heat = elements::best_fit(heats[t].force, 3);
    const elements::Cubic<Vec3> of_moment = elements::best_fit(moments[t].force, 3);
    for (const auto& [s, r, weight] : quadrature::triangle_rule(8)) {
      const kernels::CubicPlace place({s, r}, weight);
      const Vec3 u =
          0.5 * swelling(material) * weight *
          (elements::combined(place.shapes, of_moment) -
           elements::combined(place.shapes, of_heat).x * (shape.point(place.at) - grid_.origin));
      const auto [along_s, along_t] = shape.tangents(place.at);
      const double mu = material.elastic.mu;
      elements::accumulate(rows[t].force, place.shapes, -u);
      elements::accumulate(rows[t].displacement, place.slopes[0], mu * cross(u, along_t));
      elements::accumulate(rows[t].displacement, place.slopes[1], -mu * cross(u, along_s));
    }
  });
  return rows;
}

}  // namespace betti::engine
