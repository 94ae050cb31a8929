#include "io/report/face_shape.hpp"

#include <doctest/doctest.h>

#include "io/mesh/group_names.hpp"
#include "tests/support/meshes.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

constexpr Vec3 turn{0.3, -0.5, 0.4};

/// The image of the square [-1, 1]^2 under `map`, turned and moved far away.
template <class Map>
FaceShape shape_of_patch(int order, const Map& map) {
  const geometry::Mesh flat =
      meshing::with_order(meshing::mesh_from_arrays(support::sheet(1, 8)), order).mesh;
  const geometry::Mesh mesh = support::mapped(flat, [&](const Vec3& p) {
    return support::turned(map(p.x, p.y), turn) + Vec3{900, -400, 70};
  });
  return shape_of(mesh, support::all_triangles(mesh));
}

/// The surface of revolution about z with the radius `radius(z)`, over `angle` to either side.
template <class Radius>
auto revolved(double angle, const Radius& radius) {
  return [=](double s, double z) {
    return Vec3{radius(z) * std::cos(angle * s), radius(z) * std::sin(angle * s), z};
  };
}

bool is_along_z(const FaceShape& shape) {
  return norm(cross(shape.direction.value_or(Vec3{1, 0, 0}), support::turned({0, 0, 1}, turn))) <
         0.01;
}

TEST_CASE("planes, cylinders, spheres and cones are told apart") {
  for (const int order : {1, 2}) {
    for (const double angle : {0.8, 2.0}) {
      CAPTURE(order);
      CAPTURE(angle);
      const FaceShape cylinder = shape_of_patch(order, revolved(angle, [](double) { return 3.0; }));
      CHECK((cylinder.kind == "cylinder" && is_along_z(cylinder)));
      CHECK(cylinder.radius.value_or(0) == doctest::Approx(3).epsilon(1e-3));
      const FaceShape sphere =
          shape_of_patch(order, revolved(angle, [](double z) { return std::sqrt(4 - z * z); }));
      CHECK(sphere.kind == "sphere");
      CHECK(sphere.radius.value_or(0) == doctest::Approx(2).epsilon(1e-3));
      const FaceShape cone =
          shape_of_patch(order, revolved(angle, [](double z) { return 2 + z / 2; }));
      CHECK((cone.kind == "cone" && is_along_z(cone)));
      CHECK(shape_of_patch(order, revolved(angle, [](double z) { return 2 + z * z / 2; })).kind ==
            "curved");
    }
    const FaceShape plane = shape_of_patch(order, [](double x, double y) { return Vec3{x, y, 0}; });
    CHECK((plane.kind == "plane" && is_along_z(plane)));
  }
}

}  // namespace
}  // namespace betti::io
