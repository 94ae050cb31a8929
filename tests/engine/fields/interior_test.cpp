#include <doctest/doctest.h>

#include "engine/fields/interior_field.hpp"
#include "kernels/kelvin.hpp"
#include "tests/engine/fields/injected.hpp"
#include "tests/support/cells.hpp"

namespace betti::support {
namespace {

using engine::FieldValue;

TEST_CASE("many interior points get from the FMM what a few get directly") {
  const Problem problem = problem_on(box({4, 1, 1}, {32, 8, 8}));
  const Vec3 source{4.5, 0.3, 1.2};
  const Vec3 force{1, -2, 3};
  const kernels::Material material = problem.materials[0].elastic;
  const Injected injected(problem, [&](const Vec3& p) {
    return FieldValue{kernels::kelvin_displacement(material, p - source, force),
                      kernels::kelvin_stress(material, p - source, force)};
  });
  std::mt19937 random(9);
  std::vector<Vec3> points(20000);
  std::ranges::generate(points, [&] {
    const Vec3 p = random_vector(random);
    return Vec3{2 + 1.99 * p.x, 0.5 + 0.49 * p.y, 0.5 + 0.49 * p.z};
  });
  points[0] = {3, 0.5, 0.5};
  const std::vector<FieldValue> many = interior_field(injected.solution, 0, points, {});
  const std::vector<FieldValue> few =
      interior_field(injected.solution, 0, std::span(points).first(50), {});
  CHECK(relative_gap(few[0].stress, kernels::kelvin_stress(material, points[0] - source, force)) <
        5e-3);
  for (std::size_t i = 0; i < few.size(); ++i) {
    CHECK(relative_gap(many[i].displacement, few[i].displacement) < 1e-4);
    CHECK(relative_gap(many[i].stress, few[i].stress) < 1e-3);
  }
}

}  // namespace
}  // namespace betti::support
