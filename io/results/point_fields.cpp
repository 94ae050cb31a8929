#include "io/results/point_fields.hpp"

#include <limits>

#include "engine/checks/strength.hpp"
#include "engine/fields/cylindrical.hpp"
#include "engine/fields/stress_measures.hpp"

namespace betti::io {
namespace {

void add_stress_measures(const std::optional<engine::Axis>& axis, PointFields& fields) {
  fields.von_mises.reserve(fields.stress.size());
  fields.principal.reserve(fields.stress.size());
  for (const kernels::Symmetric& stress : fields.stress) {
    fields.von_mises.push_back(std::isnan(stress[0]) ? stress[0] : engine::von_mises(stress));
    fields.principal.push_back(engine::principal_stresses(stress));
    fields.tresca.push_back(fields.principal.back()[0] - fields.principal.back()[2]);
  }
  for (std::size_t k = 0; axis && k < fields.stress.size(); ++k) {
    fields.cylindrical.push_back(cylindrical_stress(*axis, fields.points[k], fields.stress[k]));
  }
}

}  // namespace

std::vector<engine::NamedField> further_fields(const engine::Problem& problem,
                                               std::span<const engine::PointResult> points) {
  std::vector<engine::NamedField> fields;
  const auto add = [&](const char* name, int components, const auto& value_of) {
    std::vector<double>& values =
        fields.emplace_back(engine::NamedField{name, {}, components}).values;
    for (const engine::PointResult& point : points) {
      for (int c = 0; c < components; ++c) {
        values.push_back(point.field ? value_of(point, *point.field, c) : NAN);
      }
    }
  };
  using Point = const engine::PointResult&;
  using Field = const engine::FieldValue&;
  if (problem.has_heat()) {
    add("temperature", 1, [](Point, Field field, int) { return field.temperature; });
    add("heat_flux", 3, [](Point, Field field, int c) { return field.heat_flux[c]; });
  }
  if (std::ranges::any_of(problem.materials,
                          [](const auto& each) { return each.strength.has_value(); })) {
    add("strength_factor", 1, [&](Point point, Field field, int) {
      const auto& strength = problem.materials[point.material].strength;
      return strength ? engine::strength_factor(*strength, field.stress) : NAN;
    });
    add("tension", 1,
        [](Point, Field field, int) { return engine::has_tension(field.stress) ? 1.0 : 0.0; });
  }
  if (problem.receiver) {
    add("coulomb", 1, [](Point point, Field, int) { return point.coulomb; });
  }
  return fields;
}

PointFields surface_fields(const engine::Results& results,
                           const std::optional<engine::Axis>& axis) {
  PointFields fields;
  fields.points.reserve(results.stress.size());
  fields.displacement.reserve(results.stress.size());
  for (const int node : results.node_of_stress_point) {
    fields.points.push_back(results.mesh.nodes[node]);
    fields.displacement.push_back(results.displacement[node]);
  }
  fields.stress = results.stress;
  fields.further = results.surface_fields;
  add_stress_measures(axis, fields);
  return fields;
}

PointFields grid_fields(const engine::GridResult& grid, const std::optional<engine::Axis>& axis) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  constexpr engine::FieldValue outside{{nan, nan, nan}, {nan, nan, nan, nan, nan, nan}};
  PointFields fields;
  for (const engine::PointResult& result : grid.points) {
    const engine::FieldValue value = result.field.value_or(outside);
    fields.points.push_back(result.point);
    fields.displacement.push_back(value.displacement);
    fields.stress.push_back(value.stress);
  }
  add_stress_measures(axis, fields);
  return fields;
}

}  // namespace betti::io
