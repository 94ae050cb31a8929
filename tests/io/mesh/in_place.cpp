#include <numbers>
#include <random>
#include <set>

#include "geometry/topology.hpp"
#include "io/mesh/mesher_process.hpp"
#include "tests/io/mesh/reading.hpp"

namespace betti::testing {
namespace {

using geometry::Vec3;

class KeptPart {
 public:
  explicit KeptPart(const std::string& script)
      : path_(folder_.write("a.geo", "SetFactory(\"OpenCASCADE\");" + script)) {}

  [[nodiscard]] io::TaggedMesh with(const std::vector<io::SizeSample>& samples,
                                    bool keeps_process = true) const {
    return io::read_mesh({path_, {}, {}, 2, {samples}, io::ShapeRule::for_accuracy(0.01)},
                         {BETTI_MESH_PROGRAM, false, keeps_process ? process_ : nullptr});
  }

 private:
  Folder folder_;
  std::string path_;
  std::shared_ptr<io::MesherProcess> process_ = std::make_shared<io::MesherProcess>();
};

io::SizeSample of_pass(int pass, const Vec3& point, double size) {
  return {.point = point, .size = size, .pass = pass};
}

std::array<double, 18> nodes_of_triangle(const geometry::Mesh& mesh, int t) {
  std::array<double, 18> numbers{};
  for (int k = 0; k < 18; ++k) {
    numbers[k] = mesh.nodes[mesh.nodes_of(t)[k / 3]][k % 3];
  }
  return numbers;
}

double stretch_of(const geometry::Corners& corners) {
  return std::pow(geometry::longest_edge(corners), 2) / (2 * geometry::area(corners));
}

}  // namespace

TEST_CASE("a pass keeps the triangles that it does not refine, in a kept process or a new one") {
  const KeptPart part("Box(1) = {0, 0, 0, 40, 10, 10};");
  const geometry::Mesh first = part.with({}).mesh;
  const std::vector samples{of_pass(1, {0, 5, 5}, 0.5), of_pass(2, {0, 5, 5}, 0.05)};
  CHECK(part.with({samples[0]}).mesh.triangle_count() > first.triangle_count());
  const geometry::Mesh last = part.with(samples).mesh;
  std::set<std::array<double, 18>> triangles;
  double least = HUGE_VAL;
  for (int t = 0; t < last.triangle_count(); ++t) {
    triangles.insert(nodes_of_triangle(last, t));
    least = std::min(least, geometry::longest_edge(last.corners(t)));
  }
  CHECK(least < 0.2);
  for (int t = 0; t < first.triangle_count(); ++t) {
    CHECK((first.corners(t)[0].x < 15 || triangles.contains(nodes_of_triangle(first, t))));
  }
  CHECK(part.with(samples, false).mesh == last);
  CHECK(part.with({}).mesh == first);
}

TEST_CASE("the first mesh has no needles round a tiny pit") {
  const KeptPart part(
      "Box(1) = {0, 0, 0, 40, 40, 10}; Sphere(2) = {20, 20, 10, 0.004};"
      "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}");
  const geometry::Mesh mesh = part.with({}).mesh;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    CHECK(stretch_of(mesh.corners(t)) < 30);
  }
}

TEST_CASE("new nodes lie on the true faces, across seams and round poles") {
  struct Body {
    std::string script;
    double volume;
    double (*gap)(const Vec3&);
  };
  constexpr double pi = std::numbers::pi;
  const std::array<Body, 3> bodies{
      {{"Sphere(1) = {0, 0, 0, 1};", 4 * pi / 3, [](const Vec3& p) { return norm(p) - 1; }},
       {"Torus(1) = {0, 0, 0, 1, 0.3};", 2 * pi * pi * 0.09,
        [](const Vec3& p) { return std::hypot(std::hypot(p.x, p.y) - 1, p.z) - 0.3; }},
       {"Cone(1) = {0, 0, 0, 0, 0, 1, 1, 0};", pi / 3,
        [](const Vec3& p) { return std::min(p.z, 1 - p.z - std::hypot(p.x, p.y)); }}}};
  std::mt19937 random(5);
  for (const Body& body : bodies) {
    CAPTURE(body.script);
    const KeptPart part(body.script);
    io::TaggedMesh meshed = part.with({});
    std::vector samples{of_pass(1, {0, 0, 1}, 0.05), of_pass(1, {1, 0, 0}, 0.05)};
    for (int pass = 1; pass <= 3; ++pass) {
      for (int k = 0; k < 4; ++k) {
        const geometry::Corners at =
            meshed.mesh.corners(static_cast<int>(random() % meshed.mesh.triangles.size()));
        samples.push_back({at[0], 0.02, 0, 0.2 * normalized(at[1] - at[0]), 0.05, pass});
      }
      const int before = meshed.mesh.triangle_count();
      meshed = part.with(samples);
      CHECK(meshed.mesh.triangle_count() > before);
    }
    double gap = 0;
    for (const Vec3& node : meshed.mesh.nodes) {
      gap = std::max(gap, std::abs(body.gap(node)));
    }
    CHECK(gap < 1e-9);
    CHECK(geometry::topology_of(meshed.mesh).closed == std::vector{true});
    CHECK(meshed.warnings.empty());
    CHECK(volume_of(meshed) == doctest::Approx(body.volume).epsilon(2e-3));
  }
}

TEST_CASE("the triangles of a fillet or a bore are long, and no more if it is longer") {
  const auto meshed = [](int length) {
    return KeptPart(
               fmt::format("Box(1) = {{0, 0, 0, 10, 10, {0}}};"
                           "Fillet{{1}}{{Curve In BoundingBox{{-1, -1, -1, 1, 1, 999}}}}{{0.5}}"
                           "Cylinder(2) = {{5, 5, -1, 0, 0, 999, 1}};"
                           "BooleanDifference{{Volume{{1}}; Delete;}}{{Volume{{2}}; Delete;}}",
                           length))
        .with({})
        .mesh;
  };
  const geometry::Mesh mesh = meshed(160);
  CHECK(mesh.triangle_count() < 1.5 * meshed(40).triangle_count());
  std::array<double, 2> greatest{};
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const Vec3 centre = geometry::centroid(mesh.corners(t));
    if (!mesh.shape(t).is_flat() && std::abs(centre.z - 80) < 40) {
      double& of_face = greatest[centre.x > 2 ? 1 : 0];
      of_face = std::max(of_face, stretch_of(mesh.corners(t)));
    }
  }
  CHECK(greatest[0] > 10);
  CHECK(greatest[1] > 10);
}

TEST_CASE("a stretched size along an edge costs far fewer triangles than an even one") {
  const KeptPart part("Box(1) = {0, 0, 0, 40, 10, 10};");
  const auto count_with = [&](double length) {
    const geometry::Mesh mesh = part.with({{{20, 0, 0}, 0.1, 0, {length, 0, 0}, 20, 1}}).mesh;
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      const geometry::Corners p = mesh.corners(t);
      const auto off_edge = [](const Vec3& point) { return std::hypot(point.y, point.z); };
      if (std::ranges::count(p, 0.0, off_edge) > 0) {
        CHECK(off_edge(std::ranges::max(p, {}, off_edge)) < 0.4);
      }
    }
    return mesh.triangle_count();
  };
  CHECK(5 * count_with(3) < count_with(0.1));
}

TEST_CASE("a narrow ring between coarse circles has no folded triangle") {
  const io::TaggedMesh tube =
      KeptPart(
          "Cylinder(1) = {0, 0, 0, 0, 0, 20, 13}; Cylinder(2) = {0, 0, -1, 0, 0, 22, 11.3};"
          "Rotate{{0, 0, 1}, {0, 0, 0}, 0.5}{Volume{2};}"
          "BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}"
          "Box(3) = {200, 0, 0, 5, 5, 5};")
          .with({});
  CHECK(tube.repairs.empty());
  CHECK(tube.warnings.empty());
}

}  // namespace betti::testing
