#include "engine/residual/cubic_operator.hpp"

#include <doctest/doctest.h>

#include "engine/operators/accuracy.hpp"
#include "engine/setup/build_model.hpp"
#include "kernels/kelvin.hpp"
#include "tests/support/problems.hpp"

namespace betti::support {
namespace {

using engine::ElementFields;

// Any field of a force outside the solid solves the equations.
ElementFields kelvin_fields(const engine::Surface& surface) {
  const Vec3 source{2.5, 1, -2};
  const Vec3 force{1, -2, 3};
  ElementFields fields(surface.mesh.triangles.size());
  for (int t = 0; t < surface.mesh.triangle_count(); ++t) {
    const geometry::CurvedTriangle shape = surface.mesh.shape(t);
    for (int p = 0; const geometry::Local at : elements::cubic_places) {
      const Vec3 r = shape.point(at) - source;
      fields[t].displacement[p] = kernels::kelvin_displacement(surface.materials[0], r, force);
      fields[t].force[p++] = kernels::times(kernels::kelvin_stress(surface.materials[0], r, force),
                                            shape.area_vector(at));
    }
  }
  return fields;
}

ElementFields rows_of(const engine::Surface& surface, const ElementFields& fields,
                      int most_direct) {
  const engine::Discretisation grid(surface);
  engine::ResidualRules rules{1e-6, 1, 8, {}, 4, most_direct};
  rules.precision = engine::Accuracy(grid, {}).precision(8);
  engine::SharedMoments shared{rules};
  engine::CubicOperator layers(grid, std::vector<std::uint8_t>(fields.size(), 1), 0, 1e9, shared,
                               {});
  return layers.rows_of(fields, engine::Effort::full, {});
}

// The gap between two sets of rows, relative to the second, for each of the two equations.
double worst_gap(const ElementFields& rows, const ElementFields& exact) {
  double worst = 0;
  for (const auto part : {&elements::ElementField::displacement, &elements::ElementField::force}) {
    double gap = 0;
    double size = 0;
    for (std::size_t t = 0; t < rows.size(); ++t) {
      for (int p = 0; p < elements::cubic_count; ++p) {
        gap += std::pow(norm((rows[t].*part)[p] - (exact[t].*part)[p]), 2);
        size += std::pow(norm((exact[t].*part)[p]), 2);
      }
    }
    worst = std::max(worst, std::sqrt(gap / size));
  }
  return worst;
}

TEST_CASE("the cubic operator gives an exact field's boundary values back") {
  for (const Mesh& mesh :
       {curved_sphere(1, 3), geometry::with_straight_middles(box({1, 1, 1}, {3, 3, 3}))}) {
    const engine::Surface surface = engine::build_model(problem_on(mesh)).surface;
    const ElementFields fields = kelvin_fields(surface);
    const ElementFields rows = rows_of(surface, fields, 10000);
    // The second equation holds only for continuous test functions, so it is tested on the bubbles.
    double gap = 0;
    double size = 0;
    for (std::size_t t = 0; t < rows.size(); ++t) {
      const Vec3 load = elements::moments_of(fields[t].force)[9];
      gap = std::max(gap, norm(rows[t].displacement[9] - load));
      size = std::max(size, norm(load));
      const Vec3 motion = elements::moments_of(fields[t].displacement)[9];
      CHECK(norm(rows[t].force[9]) < 1e-3 * norm(motion));
    }
    CHECK(gap < 5e-3 * size);
  }
}

TEST_CASE("its multipole sums agree with the direct ones") {
  const engine::Surface surface =
      engine::build_model(
          problem_on(geometry::with_straight_middles(box({2, 0.5, 0.5}, {32, 6, 6}))))
          .surface;
  ElementFields fields = kelvin_fields(surface);
  for (elements::ElementField& field : fields) {
    field.displacement = {};
  }
  const double of_forces = worst_gap(rows_of(surface, fields, 0), rows_of(surface, fields, 10000));
  CHECK(of_forces > 0);
  CHECK(of_forces < 1e-4);
  fields = kelvin_fields(surface);
  for (elements::ElementField& field : fields) {
    field.force = {};
  }
  CHECK(worst_gap(rows_of(surface, fields, 0), rows_of(surface, fields, 10000)) < 1e-3);
}

}  // namespace
}  // namespace betti::support
