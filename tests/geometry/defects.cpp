#include "geometry/defects.hpp"

#include "tests/geometry/refusal.hpp"
#include "tests/support/meshes.hpp"

namespace betti::geometry {
namespace {

/// The same surface in other units, places, directions and numberings.
std::vector<Mesh> disguises(const Mesh& mesh) {
  const auto turn = [](const Vec3& p) { return support::turned(p, {0.3, -0.7, 1.1}); };
  const auto shrink = [](const Vec3& p) { return 1e-9 * p; };
  const Mesh turned = support::mapped(mesh, turn);
  return {mesh, support::shuffled(turned, 1), support::shuffled(support::mapped(turned, shrink), 2),
          support::shuffled(support::moved(turned, {5e5, -4e6, 1e3}), 3)};
}

void check_defect(const Mesh& original, const std::string& word) {
  for (Mesh& mesh : disguises(original)) {
    CHECK_FALSE(testing::check_refusal([&] { check_and_orient(mesh); }, {word}).empty());
  }
}

Mesh two_cubes(const Vec3& shift) {
  return support::joined(support::box({1, 1, 1}, {2, 2, 2}),
                         support::moved(support::box({1, 1, 1}, {3, 3, 3}), shift));
}

}  // namespace

TEST_CASE("slivers, thin walls, narrow gaps and strong grading are no defects") {
  const Mesh fan = support::disc({{1, 400}, {1.0001, 400}, {500, 400}});
  for (const Mesh& original : {support::box({1, 1, 1e-5}, {3, 3, 2}), two_cubes({1 + 1e-6, 0.2, 0}),
                               support::graded_disc(0.05, 0.5, 500), fan, support::tetrahedron()}) {
    for (Mesh& mesh : disguises(original)) {
      CHECK_NOTHROW(check_and_orient(mesh));
    }
  }
}

TEST_CASE("bodies that cross, or touch in a face, an edge or a corner, are refused") {
  check_defect(two_cubes({0.43, 0.31, 0.27}), "cross");
  check_defect(two_cubes({1, 0.1, 0.2}), "touch");
  check_defect(two_cubes({1, 1, 0.2}), "touch");
  check_defect(two_cubes({1, 1, 1}), "touch");
  check_defect(support::joined(support::sheet(1, 3), support::sheet(0.1, 1)), "coincident");
}

TEST_CASE("curved walls are judged by their true shape, not by their chords") {
  const auto hollow_sphere = [](double inner_radius, const Vec3& shift) {
    const Mesh inner = support::mapped(support::curved_sphere(inner_radius, 3), [&](const Vec3& p) {
      return support::turned(p, {0.3, -0.7, 1.1}) + shift;
    });
    return support::joined(support::curved_sphere(1, 3), inner);
  };
  // The chords sag by 0.05, and the facets by a quarter of that.
  Mesh thin = hollow_sphere(0.993, {});
  CHECK_NOTHROW(check_and_orient(thin));
  Mesh crossing = hollow_sphere(0.993, {0.02, 0, 0});
  CHECK_FALSE(testing::check_refusal([&] { check_and_orient(crossing); }, {"cross"}).empty());
}

TEST_CASE("neighbours that overlap are refused") {
  const std::vector<Vec3> nodes{{0, 0, 0},     {1, 0, 0},      {0, 1, 0},
                                {0.3, 0.3, 0}, {0.3, 0.3, -1}, {0.3, 0.3, 1}};
  check_defect({nodes, {{0, 1, 2}, {0, 1, 3}}}, "coincident");
  check_defect({nodes, {{0, 1, 2}, {2, 1, 0}}}, "coincident");
  check_defect({nodes, {{0, 1, 2}, {0, 4, 5}}}, "cross");
}

TEST_CASE("an edge with three faces, a doubled face and a pinch are refused") {
  Mesh mesh = support::tetrahedron();
  mesh.nodes.insert(mesh.nodes.end(), {{0, -1, -1}, {-1, -1, -1}});
  mesh.triangles.push_back({0, 1, 4});
  check_defect(mesh, "three faces");
  mesh.triangles.back() = mesh.triangles.front();
  check_defect(mesh, "coincident");
  mesh.triangles.back() = {0, 4, 5};
  check_defect(mesh, "single node");
}

TEST_CASE("a Moebius strip is refused") {
  constexpr int steps = 20;
  Mesh strip;
  for (int i = 0; i < steps; ++i) {
    const double angle = 2 * std::numbers::pi * i / steps;
    for (const double side : {-0.2, 0.2}) {
      const Vec3 p{1 + side * std::cos(angle / 2), 0, side * std::sin(angle / 2)};
      strip.nodes.push_back({p.x * std::cos(angle), p.x * std::sin(angle), p.z});
    }
    const bool last = i + 1 == steps;
    strip.triangles.push_back({2 * i, 2 * i + 1, last ? 1 : 2 * i + 2});
    strip.triangles.push_back({2 * i + 1, last ? 0 : 2 * i + 3, last ? 1 : 2 * i + 2});
  }
  check_defect(strip, "cannot be oriented");
}

TEST_CASE("bad triangles are refused, and bad unused nodes are not") {
  Mesh mesh = support::tetrahedron();
  mesh.nodes.push_back({NAN, 0, 0});
  CHECK_NOTHROW(check_and_orient(mesh));
  mesh.triangles[0][0] = 4;
  check_defect(mesh, "not finite");
  mesh.nodes[4] = {0.5, 0.5, 0};
  check_defect(mesh, "no area");
  mesh.triangles[0][0] = 5;
  testing::check_refusal([&] { check_and_orient(mesh); }, {"triangle 0", "node 5"});
  testing::check_refusal([&] { check_triangles({}); }, {"no triangles"});
}

TEST_CASE("the place of a hole is its rim") {
  Mesh mesh = support::tetrahedron();
  mesh.triangles.pop_back();
  const InputError error = open_surface_error(mesh, check_and_orient(mesh), 0);
  CHECK(error.place().edges.size() == 3);
  CHECK(std::string(error.what()).find("open") != std::string::npos);
}

}  // namespace betti::geometry
