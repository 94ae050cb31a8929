#include <numbers>
#include <random>

#include "meshing/faces.hpp"
#include "meshing/folds.hpp"
#include "tests/io/mesh/reading.hpp"

namespace betti::testing {
namespace {

using geometry::Vec3;
using std::numbers::pi;

const std::string cad_kernel = "SetFactory(\"OpenCASCADE\");\n";

io::TaggedMesh curved_from_script(const std::string& script, double size) {
  return read_path(Folder().write("a.geo", cad_kernel + script), size, 2);
}

std::map<int, meshing::Extent> face_extents(const io::TaggedMesh& tagged) {
  std::map<int, meshing::Extent> extents;
  for (int t = 0; t < tagged.mesh.triangle_count(); ++t) {
    extents[tagged.face_of_triangle[t]].include(tagged.mesh.shape(t));
  }
  return extents;
}

/// A flat square of two six-node triangles, whose lower edge and diagonal have these nodes.
std::string curved_square(const Vec3& lower, const Vec3& diagonal, int second_group = 1) {
  return msh_text(
      fmt::format("1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 {} {} {}\n6 1 .5 0\n7 {} {} {}\n8 .5 1 0\n"
                  "9 0 .5 0\n",
                  lower.x, lower.y, lower.z, diagonal.x, diagonal.y, diagonal.z),
      fmt::format("1 9 2 1 1 1 2 3 5 6 7\n2 9 2 {} 1 1 3 4 7 8 9\n", second_group));
}

}  // namespace

TEST_CASE(
    "at order 2 all nodes lie on the true surface, whatever the script says of its elements") {
  for (const std::string ending : {"", "Mesh.RecombineAll = 1;", "Mesh.ElementOrder = 3;",
                                   "Mesh.SecondOrderLinear = 1; Mesh.ElementOrder = 2;"}) {
    CAPTURE(ending);
    const io::TaggedMesh ball = curved_from_script("Sphere(1) = {0, 0, 0, 2};" + ending, 0.7);
    REQUIRE(ball.mesh.order() == 2);
    CHECK(std::ranges::all_of(ball.mesh.nodes,
                              [](const Vec3& p) { return std::abs(norm(p) - 2) < 1e-9; }));
    CHECK(volume_of(ball) == doctest::Approx(32 * pi / 3).epsilon(1e-3));
  }
}

TEST_CASE("a circle gets at least eight quadratic elements, however large the size") {
  for (const double radius : {1.0, 0.1, 0.003}) {
    const io::TaggedMesh plate = curved_from_script(
        fmt::format("Box(1) = {{-3, -3, 0, 6, 6, {0}}}; Cylinder(2) = {{0, 0, -1, 0, 0, 3, {0}}};"
                    "BooleanDifference{{Volume{{1}}; Delete;}}{{Volume{{2}}; Delete;}}",
                    radius),
        10);
    const auto on_circle = std::ranges::count_if(plate.mesh.nodes, [&](const Vec3& p) {
      return std::abs(p.z) < 1e-9 && std::abs(norm(p) / radius - 1) < 1e-6;
    });
    CHECK(on_circle >= 16);
    CHECK(36 * radius - volume_of(plate) ==
          doctest::Approx(pi * std::pow(radius, 3)).epsilon(5e-3).scale(0));
  }
}

TEST_CASE("second-order files keep their curvature, and their faces' numbers at both orders") {
  const std::string sector =
      "Rectangle(1) = {1, 0, 0, 1, 1}; Transfinite Curve{:} = 3; Transfinite Surface{1};";
  for (const std::string elements :
       {"}", "Recombine;}", "Recombine;} Mesh.SecondOrderIncomplete = 1;",
        "Recombine;} Recombine Surface{1};",
        "Recombine;} Recombine Surface{1}; Mesh.SecondOrderIncomplete = 1;"}) {
    const Folder folder;
    const bool is_complete = elements.find("Incomplete") == std::string::npos;
    read_path(folder.write(
        "make.geo", cad_kernel + sector +
                        "Extrude {{0, 1, 0}, {0, 0, 0}, Pi / 2} {Surface{1}; Layers{4};" +
                        elements + R"(Physical Volume(1) = {1}; Mesh.ElementOrder = 2; Mesh 3;
                          Save "a.msh"; Save "a.inp"; Save "a.bdf";)"));
    for (const std::string name : {"a.msh", "a.inp", "a.bdf"}) {
      // For these formats Gmsh writes the complete elements in no standard way.
      if (name != "a.msh" && is_complete && elements != "}") {
        continue;
      }
      CAPTURE(elements + name);
      const io::TaggedMesh curved = read_path(folder.path(name), {}, 2);
      CHECK(volume_of(curved) == doctest::Approx(3 * pi / 4).epsilon(2e-4));
      CHECK(curved.warnings.empty());
      std::map<int, meshing::Extent> flat = face_extents(read_path(folder.path(name)));
      CHECK(flat.size() == 6);
      for (const auto& [face, extent] : face_extents(curved)) {
        CHECK(norm(extent.centre - flat[face].centre) < 0.02);
      }
    }
  }
}

TEST_CASE("a first-order file keeps its flat shape at order 2") {
  const io::TaggedMesh flat = read_bytes("a.obj", sample("angle.obj"));
  const io::TaggedMesh curved = read_bytes("a.obj", sample("angle.obj"), 2);
  CHECK(curved.mesh.order() == 2);
  CHECK(curved.mesh.triangles == flat.mesh.triangles);
  CHECK(curved.face_of_triangle == flat.face_of_triangle);
  CHECK(volume_of(curved) == doctest::Approx(3));
}

TEST_CASE("middle nodes are welded with their corners, unless they leave a gap") {
  const auto torn = [](double gap) {
    return read_bytes(
        "a.msh",
        msh_text(fmt::format("1 0 0 0\n2 1 0 0\n3 1 1 0\n4 .5 0 0\n5 1 .5 0\n6 .5 .5 .1\n7 0 0 0\n"
                             "8 1 1 0\n9 0 1 0\n10 .5 .5 {}\n11 .5 1 0\n12 0 .5 0\n",
                             0.1 + gap),
                 "1 9 0 1 2 3 4 5 6\n2 9 0 7 8 9 10 11 12\n"),
        2);
  };
  CHECK(torn(1e-7).mesh.node_count() == 9);
  CHECK_FALSE(check_refusal([&] { volume_of(torn(0.05)); }, {"middle node"}).empty());
}

TEST_CASE("a fold is mended within the surface if it can be, and else with a warning") {
  // A parabola cuts 2/3 of its chord times its height from the square.
  const io::TaggedMesh dented =
      read_bytes("a.msh", curved_square({0.5, 0.28, 0}, {0.5, 0.5, 0}), 2);
  CHECK(area_of(dented, "1") == doctest::Approx(1 - 0.28 * 2 / 3));
  const io::TaggedMesh quarter = read_bytes("a.msh", curved_square({0.25, 0, 0}, {0.5, 0.5, 0}), 2);
  CHECK(area_of(quarter, "1") == doctest::Approx(1));
  for (const io::TaggedMesh& mended : {dented, quarter}) {
    CHECK(mentions(mended.repairs, "Folded"));
    CHECK(mended.warnings.empty());
  }
  const io::TaggedMesh grouped =
      read_bytes("a.msh", curved_square({0.5, 0.28, 0}, {0.5, 0.5, 0}, 2), 2);
  CHECK(area_of(grouped, "2") == doctest::Approx(0.5));
  CHECK(mentions(grouped.warnings, "(0.5, 0.28, 0)"));
  CHECK(mentions(read_bytes("a.msh", curved_square({0.5, 0.4, 0}, {0.5, 0.5, 0}), 2).warnings,
                 "far from its middle"));
}

TEST_CASE("no fold is left, wherever the middle nodes were") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> shake(-0.2, 0.2);
  for (int trial = 0; trial < 200; ++trial) {
    const auto near = [&](const Vec3& p) {
      return p + Vec3{shake(random), shake(random), trial % 2 * shake(random)};
    };
    const geometry::Mesh mesh =
        read_bytes("a.msh", curved_square(near({0.5, 0.1, 0}), near({0.6, 0.4, 0})), 2).mesh;
    CHECK(mesh.shape(0).least_jacobian() > meshing::least_sound_jacobian);
    CHECK(mesh.shape(1).least_jacobian() > meshing::least_sound_jacobian);
  }
}

}  // namespace betti::testing
