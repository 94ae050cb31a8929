#include <map>
#include <numbers>

#include "meshing/faces.hpp"
#include "meshing/remesh/remesh.hpp"
#include "tests/io/mesh/reading.hpp"
#include "tests/support/meshes.hpp"

namespace betti::testing {
namespace {

using geometry::Vec3;

/// A convex outline drawn out along z, in needles as a CAD program exports it.
io::TaggedMesh prism_over(const std::vector<Vec3>& outline, double height) {
  const auto count = static_cast<int>(outline.size());
  geometry::Mesh mesh{outline, {}};
  for (int i = 0; i < count; ++i) {
    const int next = (i + 1) % count;
    mesh.nodes.push_back(outline[i] + Vec3{0, 0, height});
    mesh.triangles.push_back({i, next, count + next});
    mesh.triangles.push_back({i, count + next, count + i});
    if (i > 0 && next > 0) {
      mesh.triangles.push_back({0, next, i});
      mesh.triangles.push_back({count, count + i, count + next});
    }
  }
  return meshing::mesh_from_arrays(mesh);
}

Vec3 on_unit_circle(double turns) {
  return {std::cos(2 * std::numbers::pi * turns), std::sin(2 * std::numbers::pi * turns), 0};
}

io::TaggedMesh faceted_rod(int sides, double height) {
  std::vector<Vec3> outline(sides);
  for (int i = 0; i < sides; ++i) {
    outline[i] = on_unit_circle(1.0 * i / sides);
  }
  return prism_over(outline, height);
}

double least_angle_degrees(const geometry::Mesh& mesh) {
  double cosine = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const geometry::Corners p = mesh.corners(t);
    for (int k = 0; k < 3; ++k) {
      cosine = std::max(cosine,
                        dot(normalized(p[(k + 1) % 3] - p[k]), normalized(p[(k + 2) % 3] - p[k])));
    }
  }
  return std::acos(cosine) * 180 / std::numbers::pi;
}

std::map<int, meshing::Extent> extents_by_face(const io::TaggedMesh& tagged) {
  std::map<int, meshing::Extent> extents;
  for (int t = 0; t < tagged.mesh.triangle_count(); ++t) {
    extents[tagged.face_of_triangle[t]].include(tagged.mesh.shape(t));
  }
  return extents;
}

}  // namespace

TEST_CASE("the needles of a faceted rod become good triangles on the true cylinder") {
  for (const int sides : {13, 32, 400}) {
    CAPTURE(sides);
    const io::TaggedMesh source = faceted_rod(sides, 20);
    const io::TaggedMesh rod = meshing::remeshed(source, {.size = 0.5});
    CHECK(least_angle_degrees(rod.mesh) > 20);
    CHECK(volume_of(rod) == doctest::Approx(20 * std::numbers::pi).epsilon(1e-3));
    check_sizes(rod.mesh, {}, 0.5);
    const auto before = extents_by_face(source);
    const auto after = extents_by_face(rod);
    REQUIRE(after.size() == 3);
    for (const auto& entry : before) {
      CHECK(norm(after.at(entry.first).centre - entry.second.centre) < 1e-2);
    }
    CHECK(mentions(rod.warnings, "facets"));
  }
}

TEST_CASE("planes stay flat up to their fillets, which become round") {
  std::vector<Vec3> outline;
  for (const Vec3& centre : {Vec3{9, 4, 0}, Vec3{-9, 4, 0}, Vec3{-9, -4, 0}, Vec3{9, -4, 0}}) {
    const double start = static_cast<double>(outline.size()) / 20;
    for (int i = 0; i <= 4; ++i) {
      outline.push_back(centre + on_unit_circle(start + i / 16.0));
    }
  }
  const io::TaggedMesh block = meshing::remeshed(prism_over(outline, 5), {});
  double worst = 0;
  for (const Vec3& p : block.mesh.nodes) {
    const double radius =
        std::hypot(std::max(std::abs(p.x) - 9, 0.0), std::max(std::abs(p.y) - 4, 0.0));
    const double off_caps = std::min(std::abs(p.z), std::abs(p.z - 5));
    worst = std::max(worst, std::min(off_caps, std::abs(radius - 1)));
  }
  CHECK(worst < 1e-3);  // The facets are 2e-2 off.
  CHECK(volume_of(block) == doctest::Approx(5 * (196 + std::numbers::pi)).epsilon(2e-4));
}

TEST_CASE("a shallow crease between two planes stays sharp") {
  const io::TaggedMesh house = meshing::remeshed(
      prism_over({{0, 0, 0}, {10, 0, 0}, {10, 3, 0}, {5, 4, 0}, {0, 3, 0}}, 6), {});
  CHECK(volume_of(house) == doctest::Approx(6 * 35).epsilon(1e-12));
}

TEST_CASE("remeshing follows samples, keeps groups, and gives the same mesh each time") {
  const geometry::Mesh box = support::box({4, 2, 1}, {4, 2, 1});
  std::vector<int> tags(box.triangles.size(), 1);
  for (int t = 0; t < box.triangle_count(); ++t) {
    const Vec3 centre = centroid(box.corners(t));
    tags[t] = centre.z == 0 && centre.x < 1 ? 2 : 1;
  }
  const io::TaggedMesh source = meshing::mesh_from_arrays(box, tags);
  for (const int order : {1, 2}) {
    const meshing::RemeshOptions options{0.6, order, {{{{2.3, 0.7, 1}, 0.003}, {{1, 0, 0}, 0.02}}}};
    const io::TaggedMesh graded = meshing::remeshed(source, options);
    CHECK(graded.mesh.order() == order);
    check_sizes(graded.mesh, options.grading, 0.6);
    CHECK(least_angle_degrees(graded.mesh) > 20);
    CHECK(area_of(graded, "2") == doctest::Approx(2).epsilon(1e-12));
    CHECK(volume_of(graded) == doctest::Approx(8).epsilon(1e-12));
    CHECK(meshing::remeshed(source, options).mesh == graded.mesh);
  }
}

TEST_CASE("a meshed ball and torus are remeshed on their true surfaces, from either order") {
  const Folder folder;
  const double pi_squared = std::numbers::pi * std::numbers::pi;
  for (const auto& [shape, volume] :
       {std::pair("Sphere(1) = {0, 0, 0, 1};", 4 * std::numbers::pi / 3),
        std::pair("Torus(1) = {0, 0, 0, 3, 1};", 6 * pi_squared)}) {
    const std::string path =
        folder.write("a.geo", std::string("SetFactory(\"OpenCASCADE\");") + shape);
    for (const int order : {1, 2}) {
      const io::TaggedMesh source = read_path(path, 0.3, order);
      for (const double size : {0.2, 0.45}) {
        CHECK(volume_of(meshing::remeshed(source, {.size = size})) ==
              doctest::Approx(volume).epsilon(1e-3));
      }
    }
  }
}

TEST_CASE("slivers between three nodes in a row on a ball are not taken for creases") {
  // The middle one of three nodes on a circle of latitude, joined to the other two.
  const auto on_ball = [](int ring, int step) {
    const double angle = std::numbers::pi * ring / 12;
    return std::sin(angle) * on_unit_circle(step / 24.0) + Vec3{0, 0, std::cos(angle)};
  };
  geometry::Mesh ball{{on_ball(0, 0), on_ball(12, 0)}, {}};
  const auto node = [](int ring, int step) {
    return ring % 12 == 0 ? ring / 12 : 2 + 24 * (ring - 1) + step % 24;
  };
  for (int ring = 1; ring < 12; ++ring) {
    for (int step = 0; step < 24; ++step) {
      ball.nodes.push_back(on_ball(ring, step));
      ball.triangles.push_back({node(ring, step), node(ring + 1, step), node(ring, step + 1)});
      ball.triangles.push_back({node(ring, step), node(ring, step + 1), node(ring - 1, step + 1)});
    }
  }
  const int first = 2 * 24 * 3;  // Below the fourth ring, whose node 1 loses its edges downwards.
  ball.triangles[first] = {node(4, 0), node(4, 2), node(4, 1)};
  ball.triangles[first + 2] = {node(4, 0), node(5, 1), node(4, 2)};
  ball.triangles[first + 49] = {node(4, 0), node(5, 0), node(5, 1)};
  const io::TaggedMesh source = meshing::mesh_from_arrays(ball);
  REQUIRE(extents_by_face(source).size() == 2);
  const io::TaggedMesh smooth = meshing::remeshed(source, {.size = 0.2});
  CHECK(extents_by_face(smooth).size() == 1);
  CHECK(std::ranges::all_of(smooth.mesh.nodes,
                            [](const Vec3& p) { return std::abs(norm(p) - 1) < 2e-3; }));
}

TEST_CASE("an open surface keeps its rim, and too small a size is refused") {
  const io::TaggedMesh sheet = meshing::mesh_from_arrays(
      {{{0, 0, 0}, {8, 0, 0}, {8, 1, 0}, {0, 1, 0}}, {{0, 1, 2}, {0, 2, 3}}}, std::array{1, 1});
  const io::TaggedMesh fine = meshing::remeshed(sheet, {.size = 0.2});
  CHECK(area_of(fine, "1") == doctest::Approx(8).epsilon(1e-12));
  check_sizes(fine.mesh, {}, 0.2);
  check_refusal([&] { meshing::remeshed(sheet, {.size = 1e-4}); }, {"past the limit"});
}

}  // namespace betti::testing
