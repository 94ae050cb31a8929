#include <numbers>
#include <random>

#include "meshing/sizing/size_field.hpp"
#include "tests/io/mesh/reading.hpp"

namespace betti::testing {
namespace {

io::TaggedMesh graded_script(const std::string& script, io::MeshSource source) {
  const Folder folder;
  source.path = folder.write("a.geo", "SetFactory(\"OpenCASCADE\");" + script);
  return io::read_mesh(source, {BETTI_MESH_PROGRAM, false});
}

}  // namespace

TEST_CASE("a size field is the least of the cones over its samples") {
  std::mt19937 random(3);
  const auto number = [&] { return static_cast<double>(random()) / std::mt19937::max(); };
  const auto point = [&] { return geometry::Vec3{number(), number(), number()}; };
  io::Grading grading{{}, 0.4};
  CHECK(meshing::SizeField(grading).at({}, 7) == 7);
  for (int i = 0; i < 500; ++i) {
    grading.samples.push_back({point(), 0.2 * number(), 0.1 * number()});
  }
  const meshing::SizeField field(grading);
  for (int i = 0; i < 200; ++i) {
    const geometry::Vec3 x = 1.5 * point();
    double least = 0.3;
    for (const io::SizeSample& sample : grading.samples) {
      least = std::min(least,
                       sample.size + 0.4 * std::max(norm(x - sample.point) - sample.radius, 0.0));
    }
    CHECK(field.at(x, 0.3) == doctest::Approx(least).epsilon(1e-14));
  }
}

TEST_CASE("geometry is graded from samples on a face and on an edge, whatever a script's factor") {
  const io::Grading grading{{{{3, 4, 0}, 0.01}, {{10, 5, 10}, 0.05}}, 0.5};
  for (const std::string ending : {"", "Mesh.MeshSizeFactor = 3; Mesh.MeshSizeMin = 0.5;"}) {
    const io::TaggedMesh box = graded_script(
        "Box(1) = {0, 0, 0, 10, 10, 10}; MeshSize{:} = 9;" + ending, {{}, 2, {}, 2, grading});
    check_sizes(box.mesh, grading, 2);
    CHECK(volume_of(box) == doctest::Approx(1000));
    CHECK(box.warnings.empty());
  }
}

TEST_CASE("a script that overrules local sizes gets a warning") {
  const io::TaggedMesh box = graded_script(
      "Box(1) = {0, 0, 0, 1, 1, 1}; Transfinite Curve{:} = 4; Transfinite Surface{:};",
      {{}, {}, {}, 1, {{{{0.5, 0.5, 0}, 0.01}}}});
  CHECK(mentions(box.warnings, "overrule local sizes"));
}

TEST_CASE("the two sides of a thin pipe do not cross at order 2") {
  for (const double wall : {0.1, 0.02}) {
    // The seams are turned against each other, so that the two meshes do not line up.
    const io::TaggedMesh pipe = graded_script(
        fmt::format(
            "Cylinder(1) = {{0, 0, 0, 0, 0, 30, 10}}; Cylinder(2) = {{0, 0, -1, 0, 0, 32, {}}};"
            "Rotate{{{{0, 0, 1}}, {{0, 0, 0}}, 0.4}}{{Volume{{2}};}}"
            "BooleanDifference{{Volume{{1}}; Delete;}}{{Volume{{2}}; Delete;}}",
            10 - wall),
        {{}, 20, {}, 2});
    CHECK(volume_of(pipe) ==
          doctest::Approx(std::numbers::pi * 30 * wall * (20 - wall)).epsilon(3e-3));
  }
}

TEST_CASE("a mesh that is left to Betti is bounded by the thickness of a plate") {
  const io::TaggedMesh plate = graded_script("Box(1) = {0, 0, 0, 100, 60, 0.5};",
                                             {{}, {}, {}, 2, {}, io::ShapeRule{2, 10, 8}});
  CHECK(longest_edge_of(plate.mesh) < 1.6 * 8 * 0.5);
  CHECK(longest_edge_of(plate.mesh) > 8 * 0.5);
}

}  // namespace betti::testing
