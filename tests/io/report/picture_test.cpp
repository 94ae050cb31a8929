#include <doctest/doctest.h>

#include "io/report/picture_mesh.hpp"
#include "io/report/report.hpp"
#include "tests/io/results/sample.hpp"

namespace betti::io {
namespace {

double enclosed_volume(const PictureMesh& mesh) {
  double volume = 0;
  for (const PictureTriangle& triangle : mesh.triangles) {
    const auto corner = [&](int k) { return mesh.vertices[triangle.vertices[k]].point; };
    volume +=
        dot(corner(0) + Vec3{3, 2, 1}, geometry::area_vector({corner(0), corner(1), corner(2)}));
  }
  return volume / 3;
}

TEST_CASE("a mesh that fits is drawn as it is") {
  const Sample sample(8);
  const PictureMesh mesh = picture_mesh({&sample.results, 1}, 100000);
  CHECK(!mesh.simplified);
  CHECK(mesh.triangles.size() == sample.results.mesh.triangles.size());
}

TEST_CASE("a simplified picture keeps the shape, a thin wall too, and the peak") {
  for (const double thickness : {1.0, 0.001}) {
    const Sample sample(support::box({2, 1, thickness}, {80, 40, thickness < 1 ? 1 : 40}));
    const PictureMesh mesh = picture_mesh({&sample.results, 1}, 60000);
    CHECK(mesh.simplified);
    CHECK(mesh.bytes() <= 60000);
    CHECK(mesh.bytes() > 20000);
    // The sides of a thin wall meet at its rim, which costs a strip half a cube wide: about 13%.
    const double share = enclosed_volume(mesh) / (2 * thickness);
    CHECK(share < 1.001);
    CHECK(share > (thickness < 1 ? 0.85 : 0.99));
    double peak = 0;
    for (const PictureVertex& vertex : mesh.vertices) {
      peak = std::max(peak, vertex.field(sample.results).stress[0]);
      REQUIRE(vertex.field(sample.results).displacement == sample_displacement(vertex.point));
    }
    CHECK(peak == 50 + thickness);
  }
}

TEST_CASE("the report stays under 5 MB") {
  Sample sample(100);
  REQUIRE(sample.results.mesh.triangle_count() == 200000);
  sample.results.grids.assign(6, sample_grid({"line", {}, {{{2, 1, 1}, {}}}, {5000, 1}}));
  sample.results.grids.push_back(sample_grid({"cut", {}, {{{2, 0, 0}, {0, 1, 1}}}, {300, 300}}));
  sample.results.probes = sample.results.grids[0].points;
  CHECK(report_html(sample.run()).size() < 5'000'000);
}

}  // namespace
}  // namespace betti::io
