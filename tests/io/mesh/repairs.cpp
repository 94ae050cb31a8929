#include "io/mesh/defect_file.hpp"
#include "io/mesh/repair/polygon.hpp"
#include "tests/io/mesh/reading.hpp"
#include "tests/support/meshes.hpp"

namespace betti::testing {
namespace {

using geometry::Mesh;
using geometry::Vec3;

/// Each triangle gets its own nodes, moved by up to `noise`.
Mesh torn_apart(const Mesh& mesh, double noise) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> shake(-noise, noise);
  Mesh torn;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    torn.triangles.push_back({3 * t, 3 * t + 1, 3 * t + 2});
    for (const Vec3& corner : mesh.corners(t)) {
      torn.nodes.push_back(corner + Vec3{shake(random), shake(random), shake(random)});
    }
  }
  return torn;
}

const std::string bipyramid_nodes = "1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 3\n5 0 0 -3\n6 0 0 9\n";

}  // namespace

TEST_CASE("renumbering, reordering, flipping and tearing change neither groups nor faces") {
  const Mesh box = support::box({1, 2, 3}, {2, 3, 2});
  for (unsigned seed = 0; seed < 12; ++seed) {
    Mesh mesh = seed % 3 == 0 ? box : torn_apart(box, seed % 3 == 1 ? 0 : 1e-7);
    mesh.nodes.push_back({9, 9, 9});
    mesh = support::moved(support::shuffled(mesh, seed), {seed % 2 * 1e6, 0, 0});
    const io::TaggedMesh read =
        read_bytes("a.msh", seed < 6 ? msh_text(mesh, 0) : msh_text(mesh, 5'000'000'000, -7919));
    CHECK(read.mesh.node_count() == box.node_count());
    CHECK(volume_of(read) == doctest::Approx(6));
    CHECK(area_of(read, "1") == doctest::Approx(2));
    CHECK(mentions(read.repairs, "welded") == (seed % 3 != 0));
    CHECK(mentions(read.repairs, "Unused nodes dropped: 1."));
    CHECK(mentions(read.repairs, "orientation"));
    if (seed % 3 != 2) {
      CHECK(read.face_of_triangle[read.groups[0].triangles[0]] == 3);
    }
  }
  CHECK(read_bytes("a.msh", msh_text(box)).repairs.empty());
}

TEST_CASE("welding leaves the two sides of a thin wall apart") {
  const Mesh wall = support::box({1, 1, 1e-6}, {1, 1, 1});
  CHECK(read_bytes("a.msh", msh_text(torn_apart(wall, 0))).mesh.node_count() == 8);
}

TEST_CASE("a face is merged with its repeat in another group, or in the same") {
  const std::string faces =
      "1 2 2 1 1 1 2 3\n2 2 2 1 1 1 2 4\n3 2 2 1 1 1 3 4\n4 2 2 1 1 2 3 4\n5 2 2 ";
  const io::TaggedMesh twice =
      read_bytes("a.msh", msh_text(bipyramid_nodes, faces + "2 1 3 2 1\n"));
  CHECK(volume_of(twice) == doctest::Approx(0.5));
  CHECK(area_of(twice, "2") == 0.5);
  CHECK(mentions(twice.repairs, "second group"));
  const io::TaggedMesh doubled =
      read_bytes("a.msh", msh_text(bipyramid_nodes, faces + "1 1 3 2 1\n"));
  CHECK(volume_of(doubled) == doctest::Approx(0.5));
  CHECK(mentions(doubled.repairs, "Repeated"));
}

TEST_CASE("a face inside a volume mesh is left out, unless it is wanted as a crack") {
  const std::string solids = "1 4 2 1 1 1 2 3 4\n2 4 2 1 1 1 2 3 5\n";
  const Folder folder;
  const std::string path =
      folder.write("a.msh", msh_text(bipyramid_nodes, solids + "3 2 2 5 1 1 2 3\n"));
  const io::TaggedMesh skin = read_path(path);
  CHECK(volume_of(skin) == doctest::Approx(1));
  CHECK(skin.groups[0].why_empty.find("inside") != std::string::npos);
  CHECK(mentions(skin.repairs, "left out: 1"));
  CHECK(area_of(io::read_mesh({path, {}, {"5"}}, {}), "5") == 0.5);
  check_file_refusal("a.msh", msh_text(bipyramid_nodes, solids + "3 4 2 1 1 1 2 3 6\n"),
                     {"overlap"});
}

TEST_CASE(
    "a hexahedron collapsed to a tetrahedron has four faces, but collapsed faces alone are "
    "refused") {
  const io::TaggedMesh read =
      read_bytes("a.msh", msh_text(bipyramid_nodes, "1 5 0 1 2 3 3 4 4 4 4\n"));
  CHECK(read.mesh.triangle_count() == 4);
  CHECK(volume_of(read) == doctest::Approx(0.5));
  for (const char* face : {"1 2 0 1 2 2\n", "1 2 0 1 4 6\n"}) {
    CHECK_FALSE(check_file_refusal("a.msh", msh_text(bipyramid_nodes, face), {"no area"}).empty());
  }
}

TEST_CASE("second-order faces follow a curved surface") {
  const std::string bulged = replaced(sample("second_order.msh"), "6 1 1 0", "6 1.2 1.2 0");
  CHECK(area_of(read_bytes("a.msh", bulged), "2") == doctest::Approx(2.4));
  const io::TaggedMesh mixed_up = read_bytes("a.msh", replaced(bulged, "8 9 10\n", "8 10 9\n"));
  CHECK(mixed_up.mesh.triangle_count() == 4);
  CHECK(mentions(mixed_up.repairs, "by their corners"));
}

TEST_CASE("a polygon with dents and straight runs is covered once, wherever its list starts") {
  const std::vector<Vec3> comb{{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {3, 0, 0}, {3, 2, 0}, {2, 2, 0},
                               {2, 1, 0}, {1, 1, 0}, {1, 2, 0}, {0, 2, 0}, {0, 1, 0}};
  std::vector<int> corners(comb.size());
  std::iota(corners.begin(), corners.end(), 0);
  for (std::size_t start = 0; start < comb.size(); ++start) {
    Mesh mesh = support::mapped({comb, {}}, [&](const Vec3& p) {
      return support::turned(p, {0.1, 0.2, 1.0 * static_cast<double>(start)});
    });
    io::add_polygon(mesh, corners);
    double sum = 0;
    for (int t = 0; t < mesh.triangle_count(); ++t) {
      CHECK(area(mesh.corners(t)) > 0.4);
      sum += area(mesh.corners(t));
    }
    CHECK(sum == doctest::Approx(5));
    std::rotate(corners.begin(), corners.begin() + 1, corners.end());
  }
  Mesh bow{comb, {}};
  check_refusal([&] { io::add_polygon(bow, std::array{0, 3, 8, 5}); }, {"crosses itself"});
}

TEST_CASE("arrays keep their numbering, also through refinement") {
  Mesh mesh = support::tetrahedron();
  mesh.nodes.push_back({7, 7, 7});
  const io::TaggedMesh tagged = meshing::mesh_from_arrays(mesh, std::array{0, 4, 4, -2});
  CHECK(tagged.mesh == mesh);
  const io::TaggedMesh fine = meshing::scaled_and_refined(tagged, 2, 2);
  CHECK(fine.mesh.nodes[4] == Vec3{14, 14, 14});
  CHECK(area_of(fine, "4") == 4);
  CHECK(fine.groups[2].triangles.front() == 16);
  CHECK(fine.face_of_triangle[63] == tagged.face_of_triangle[3]);
  check_refusal([&] { meshing::scaled_and_refined(tagged, 1, 12); }, {"67108864", "limit"});
  check_refusal([&] { meshing::mesh_from_arrays(mesh, std::array{1}); }, {"1 tags for 4"});
}

TEST_CASE("Gmsh opens the view of a defect") {
  const Vec3 x{1e-7, 0.5, -2};
  const Folder folder;
  folder.write("defect.pos", io::defect_view({{x, {NAN, 0, 0}}, {{x, -x}}, {{x, -x, {}}}}));
  CHECK_NOTHROW(read_path(folder.write("open.geo", R"(Merge "defect.pos";
      If (View[0].MaxY != 0.5) Error("the view is not there"); EndIf
      SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};)"),
                          1));
  CHECK(io::defect_view({}).empty());
}

}  // namespace betti::testing
