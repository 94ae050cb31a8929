// STL and OBJ as CAD programs write them.
#include "tests/io/mesh/reading.hpp"
#include "tests/support/meshes.hpp"

namespace betti::testing {
namespace {

using geometry::Corners;
using geometry::Vec3;

std::vector<Corners> box_facets() {
  const geometry::Mesh box = support::box({1, 2, 3}, {1, 1, 1});
  std::vector<Corners> facets(box.triangles.size());
  for (int t = 0; t < box.triangle_count(); ++t) {
    facets[t] = box.corners(t);
  }
  return facets;
}

/// Turned out of the axes, and rounded to that many digits.
std::string stl_of(const std::vector<Corners>& facets, int digits = 17, const Vec3& shift = {}) {
  std::string text = "solid box\n";
  for (const Corners& facet : facets) {
    text += "facet normal 0 0 0\nouter loop\n";
    for (const Vec3& corner : facet) {
      const Vec3 p = support::turned(corner, {0.3, 0.5, 0.7}) + shift;
      text += fmt::format("vertex {1:.{0}g} {2:.{0}g} {3:.{0}g}\n", digits, p.x, p.y, p.z);
    }
    text += "endloop\nendfacet\n";
  }
  return text + "endsolid\n";
}

void check_mended(const std::vector<Corners>& facets, int digits, const std::string& repair) {
  const io::TaggedMesh box = read_bytes("a.stl", stl_of(facets, digits));
  CHECK(volume_of(box) == doctest::Approx(6));
  CHECK(area_of(box, "box") == doctest::Approx(22));
  CHECK(mentions(box.repairs, repair));
  CHECK(box.warnings.empty());
}

}  // namespace

TEST_CASE("collapsed and repeated facets are dropped") {
  for (std::size_t t = 0; t < 12; ++t) {
    std::vector<Corners> facets = box_facets();
    const auto [a, b, c] = facets[t];
    facets.insert(facets.end(), {{a, a, b}, {c, c, c}, {b, b + Vec3{1e-15, 0, 0}, c}});
    check_mended(facets, 17, "without area dropped: 3");
    facets.insert(facets.end(), {{b, c, a}, {c, b, a}});
    check_mended(facets, 17, "Repeated triangles dropped: 2");
  }
}

TEST_CASE("T-junctions are closed on any side, also under a cap without area") {
  for (const int digits : {17, 7}) {
    for (std::size_t t = 0; t < 12; ++t) {
      CAPTURE(digits);
      CAPTURE(t);
      std::vector<Corners> facets = box_facets();
      const auto [a, b, c] = facets[t];
      const Vec3 ab = a + 0.3 * (b - a);
      const Vec3 ab2 = a + 0.9 * (b - a);
      const Vec3 bc = b + 0.5 * (c - b);
      facets[t] = {a, ab, c};
      facets.insert(facets.end(), {{ab, ab2, bc}, {ab2, b, bc}, {ab, bc, c}});
      check_mended(facets, digits, "T-junctions closed by splitting an edge: 3");
      facets.push_back({b, c, bc});
      check_mended(facets, digits, "T-junctions");
    }
  }
}

TEST_CASE("a real hole stays open, however narrow") {
  std::vector<Corners> facets = box_facets();
  const auto [a, b, c] = facets[0];
  const Vec3 inside = 0.5 * (a + b) + 1e-3 * (c - a);
  facets[0] = {a, inside, c};
  facets.push_back({inside, b, c});
  geometry::Mesh mesh = read_bytes("a.stl", stl_of(facets)).mesh;
  CHECK(rim_sides(check_and_orient(mesh), 0).size() == 3);
}

TEST_CASE("decimal commas are read, and listed") {
  const std::string text = stl_of(box_facets());
  const io::TaggedMesh commas = read_bytes("a.stl", replaced(text, ".", ","));
  CHECK(commas.mesh == read_bytes("a.stl", text).mesh);
  CHECK(mentions(commas.repairs, "commas"));
  const std::string faces = "f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n";
  CHECK(volume_of(read_bytes("a.obj", "v 0 0 0\nv 1,5 0 0\nv 0 2,0 0\nv 0 0 4\n" + faces)) ==
        doctest::Approx(2));
  check_file_refusal("a.obj", "v 1,000.5 0 0\n", {"line 1", "1,000.5"});
}

TEST_CASE("map coordinates with too few digits get a warning") {
  const Vec3 far{45000, 5000, 100};
  CHECK(mentions(read_bytes("a.stl", stl_of(box_facets(), 7, far)).warnings, "32-bit"));
  CHECK(read_bytes("a.stl", stl_of(box_facets(), 17, far)).warnings.empty());
}

TEST_CASE("an OBJ face may be in many groups, and may repeat a point") {
  std::string names;
  for (int i = 0; i < 100; ++i) {
    names += fmt::format(" g{}", i);
  }
  const io::TaggedMesh mesh = read_bytes("a.obj",
                                         "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 6\nv 0 0 6\nv 0 0 3\nf "
                                         "1 2 4 5\nf 2 3 5 4\nf 1 4 3\nf 1 6 4 5\ng" +
                                             names + "\nf 1 3 2\n");
  CHECK(area_of(mesh, "g99") == 0.5);
  CHECK(volume_of(mesh) == doctest::Approx(1));
}

}  // namespace betti::testing
