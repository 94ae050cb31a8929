#include <doctest/doctest.h>

#include "geometry/defects.hpp"
#include "geometry/orientation.hpp"
#include "geometry/refine.hpp"
#include "tests/support/meshes.hpp"

namespace betti::geometry {

TEST_CASE("shells, their volumes and their rims do not depend on numbering, flips or a far move") {
  const Mesh ring = support::voxels({3, 3, 1}, [](auto c) { return c[0] != 1 || c[1] != 1; });
  const Mesh both = support::joined(ring, support::moved(support::sheet(1, 3), {0, 0, 5}));
  for (unsigned seed = 0; seed < 10; ++seed) {
    Mesh mesh = support::shuffled(support::moved(both, {seed * 1e7, 0, seed * -3e6}), seed);
    Topology topology = check_and_orient(mesh);
    REQUIRE(topology.component_count() == 2);
    const int closed = topology.closed[0] ? 0 : 1;
    REQUIRE(topology.closed[closed] != topology.closed[1 - closed]);
    const double volume = signed_volume(mesh, topology.components[closed]);
    CHECK(std::abs(volume) == doctest::Approx(8).epsilon(1e-12));
    flip_component(mesh, topology, closed);
    CHECK(signed_volume(mesh, topology.components[closed]) == doctest::Approx(-volume));
    CHECK(topology.neighbours == topology_of(mesh).neighbours);
    CHECK(rim_loops(mesh, topology, closed).empty());
    CHECK(rim_sides(topology, 1 - closed).size() == 12);
  }
}

TEST_CASE("a sheet with a hole has two rim loops, each a chain") {
  Mesh mesh = support::sheet(3, 3);
  std::erase_if(mesh.triangles, [&](const Triangle& t) {
    return std::ranges::all_of(t, [&](int n) { return norm(mesh.nodes[n]) < 2; });
  });
  mesh = support::shuffled(mesh, 1);
  const auto loops = rim_loops(mesh, check_and_orient(mesh), 0);
  REQUIRE(loops.size() == 2);
  CHECK(loops[0].size() * loops[1].size() == 4 * 12);
  for (const std::vector<Side>& loop : loops) {
    for (std::size_t i = 0; i < loop.size(); ++i) {
      CHECK(loop[i].to(mesh) == loop[(i + 1) % loop.size()].from(mesh));
    }
  }
}

TEST_CASE("refinement keeps nodes, closure and each parent's area vector") {
  const Mesh coarse = support::sphere(1, 2);
  const Mesh fine = refined(coarse);
  CHECK(fine.node_count() == 2 + fine.triangle_count() / 2);
  CHECK(std::equal(coarse.nodes.begin(), coarse.nodes.end(), fine.nodes.begin()));
  CHECK(topology_of(fine).closed == std::vector{true});
  for (int t = 0; t < fine.triangle_count(); ++t) {
    CHECK(norm(4 * area_vector(fine.corners(t)) - area_vector(coarse.corners(t / 4))) < 1e-14);
  }
}

}  // namespace betti::geometry
