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
  if (!is_corrected()) {
    return interpolated(mesh, total.displacement, triangle, at);
  }
  const Vec3 own = interpolated(mesh, remainder.displacement, triangle, at) +
                   elements::value_of(excess[triangle].displacement, at);
  return model.on_crack(triangle) || triangle >= model.loaded_triangles
             ? own
             : own + background.at(model.body_of(triangle), mesh.shape(triangle).point(at))
                         .displacement;
}

}  // namespace betti::engine
