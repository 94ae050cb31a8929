#include "engine/fields/solution.hpp"

#include "engine/loads/tractions.hpp"

namespace betti::engine {

elements::ElementField element_field(const geometry::Mesh& mesh, const BoundaryValues& values,
                                     int triangle) {
  const std::size_t count = elements::traction_count(mesh.order());
  elements::ElementField field{
      {},
      force_of(mesh.shape(triangle), std::span(values.traction).subspan(count * triangle, count))};
  for (int place = 0; const int node : mesh.nodes_of(triangle)) {
    elements::accumulate(field.displacement, elements::hierarchy_of(mesh.order()).nodes[place++],
                         values.displacement[node]);
  }
  return field;
}

elements::ElementField Solution::remainder_on(int triangle) const {
  elements::ElementField field = element_field(model.surface.mesh, remainder, triangle);
  if (is_corrected()) {
    elements::accumulate(field, 1, excess[triangle]);
  }
  return field;
}

Vec3 Solution::displacement_at(int triangle, geometry::Local at) const {
  const geometry::Mesh& mesh = model.surface.mesh;
  const bool may_jump = loading.faults || !model.bolts.empty();
  if (!is_corrected() && !may_jump) {
    return interpolated(mesh, total.displacement, triangle, at);
  }
  const Vec3 own =
      interpolated(mesh, remainder.displacement, triangle, at) +
      (is_corrected() ? elements::value_of(excess[triangle].displacement, at) : Vec3{});
  const Vec3 point = mesh.shape(triangle).point(at);
  return model.on_crack(triangle) ? own
                                  : own + background.on(triangle, point).displacement +
                                        shift_at(model.body_of(triangle), point);
}

Vec3 Solution::shift_at(int body, const Vec3& point) const {
  Vec3 shift;
  for (std::size_t k = 0; contact != nullptr && k < contact->bolts.size(); ++k) {
    shift += contact->bolts[k].shortening * model.bolts[k].shift(body, point);
  }
  return shift;
}

FieldValue Solution::heat_at(int triangle, geometry::Local at) const {
  if (temperatures == nullptr) {
    return {};
  }
  const auto& [values, flows] = (*temperatures)[triangle];
  const auto [along_s, along_t] = model.surface.mesh.shape(triangle).tangents(at);
  const Vec3 across = cross(along_s, along_t);
  const auto slopes = elements::cubic_slopes(at);
  const Vec3 gradient = (elements::combined(slopes[0], values).x * cross(along_t, across) +
                         elements::combined(slopes[1], values).x * cross(across, along_s) +
                         2 * elements::value_of(flows, at).x * across) /
                        dot(across, across);
  const Substance& material = problem.materials[model.bodies[model.body_of(triangle)].material];
  return {{},
          {},
          problem.reference_temperature + elements::value_of(values, at).x,
          -material.conductivity.value_or(0) * gradient};
}

double Solution::thermal_pressure(int triangle, geometry::Local at) const {
  if (temperatures == nullptr) {
    return 0;
  }
  const int body = model.body_of(triangle);
  const Substance& material = problem.materials[model.bodies[body].material];
  return material.expansion * (3 * material.elastic.lambda + 2 * material.elastic.mu) *
         (elements::value_of((*temperatures)[triangle].displacement, at).x -
          loading.linear_heat[body].at(model.surface.mesh.shape(triangle).point(at)));
}

}  // namespace betti::engine
