#include "io/mesh/repair/bodies.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "geometry/defects.hpp"
#include "geometry/describe.hpp"
#include "geometry/locator.hpp"

namespace betti::io {
namespace {

/// Per shell, the closed ones round it that bound a body.
std::vector<std::vector<int>> shells_around(const geometry::Mesh& mesh,
                                            const geometry::Topology& topology,
                                            std::span<const int> body_of_shell) {
  const geometry::Locator locator(mesh);
  std::vector<std::vector<int>> around;
  for (int shell = 0; shell < topology.component_count(); ++shell) {
    const geometry::Vec3 point =
        mesh.shape(topology.components[shell][0]).point(geometry::centre_place);
    std::erase_if(around.emplace_back(locator.enclosing(topology, point)),
                  [&](int other) { return other == shell || body_of_shell[other] < 0; });
  }
  return around;
}

[[noreturn]] void refuse_inner_body(const geometry::Mesh& mesh, std::span<const int> triangles) {
  geometry::DefectPlace place;
  for (const int triangle : triangles) {
    place.triangles.push_back(mesh.corners(triangle));
  }
  const std::string message = fmt::format(
      "bodies overlap: the one with a face at {} lies inside another. Fuse them, or subtract it "
      "from the other for a cavity.",
      describe(centroid(place.triangles[0])));
  throw geometry::InputError(message, std::move(place));
}

}  // namespace

void refuse_nested_bodies(const geometry::Mesh& mesh, std::span<const int> body_of_triangle) {
  const int last = std::ranges::max(body_of_triangle);
  if (std::ranges::all_of(body_of_triangle, [=](int body) { return body < 0 || body == last; })) {
    return;
  }
  geometry::Mesh oriented = mesh;
  geometry::Topology topology;
  try {
    topology = check_and_orient(oriented);
  } catch (const geometry::InputError&) {
    return;  // The solver refuses it too, and knows of cracks.
  }
  std::vector<int> body_of_shell(topology.component_count(), -1);
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    int& body = body_of_shell[topology.component_of_triangle[t]];
    body = std::max(body, body_of_triangle[t]);
  }
  const std::vector<std::vector<int>> around = shells_around(oriented, topology, body_of_shell);
  for (int shell = 0; shell < topology.component_count(); ++shell) {
    if (body_of_shell[shell] < 0 || around[shell].size() % 2 == 0) {
      continue;
    }
    const int parent = std::ranges::max(around[shell], {}, [&](int s) { return around[s].size(); });
    if (body_of_shell[parent] != body_of_shell[shell]) {
      refuse_inner_body(mesh, topology.components[shell]);
    }
  }
}

}  // namespace betti::io
