#include "geometry/face_shape.hpp"

#include <doctest/doctest.h>

#include "geometry/cylinder.hpp"
#include "geometry/refine.hpp"
#include "tests/support/meshes.hpp"

namespace betti::geometry {
namespace {

constexpr Vec3 patch_turn{0.3, -0.5, 0.4};

/// The image of the square [-1, 1]^2 under `map`, turned and moved far away.
template <class Map>
FaceShape shape_of_patch(int order, const Map& map) {
  const Mesh flat = order == 2 ? with_straight_middles(support::sheet(1, 8)) : support::sheet(1, 8);
  const geometry::Mesh mesh = support::mapped(flat, [&](const Vec3& p) {
    return support::turned(map(p.x, p.y), patch_turn) + Vec3{900, -400, 70};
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
  return norm(cross(shape.direction.value_or(Vec3{1, 0, 0}),
                    support::turned({0, 0, 1}, patch_turn))) < 0.01;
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

TEST_CASE("split facets still make a cylinder, but those of a hexagon or an ellipse do not") {
  const auto fit = [](int sides, double stretch) {
    const Mesh mesh = refined(refined(support::mapped(support::sheet(1, sides), [&](const Vec3& p) {
      return Vec3{stretch * 3 * std::cos(std::numbers::pi * p.x),
                  3 * std::sin(std::numbers::pi * p.x), p.y};
    })));
    return fit_cylinder(mesh, support::all_triangles(mesh));
  };
  CHECK(fit(7, 1).value().radius == doctest::Approx(3));
  CHECK(fit(16, 1).value().radius == doctest::Approx(3));
  CHECK(!fit(6, 1));
  CHECK(!fit(32, 1.05));
}

}  // namespace
}  // namespace betti::geometry
