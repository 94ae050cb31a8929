#include "io/mesh/repair/t_junctions.hpp"

#include <map>

#include "geometry/locator.hpp"
#include "meshing/weld.hpp"

namespace betti::io {
namespace {

/// Per edge, from its first node to its second as its triangle runs: the nodes on it, in order.
using HangingNodes = std::map<std::array<int, 2>, std::vector<int>>;

HangingNodes find_hanging_nodes(const geometry::Mesh& mesh) {
  const std::vector<geometry::Side> open = meshing::open_sides(mesh);
  if (open.empty()) {
    return {};
  }
  geometry::Mesh owners{mesh.nodes, {}};
  for (const geometry::Side& side : open) {
    owners.triangles.push_back(mesh.triangles[side.triangle]);
  }
  const geometry::Locator locator(owners);
  const double reach = 1e-5 * mesh.bounds().diagonal();
  HangingNodes hanging;
  const auto hang = [&](int node, int neighbour, const geometry::Side& side) {
    const geometry::Vec3& from = mesh.nodes[side.from(mesh)];
    const geometry::Vec3 along = mesh.nodes[side.to(mesh)] - from;
    const double gap = std::min(reach, 1e-3 * norm(along));
    const auto is_in_line = [&](int n) {
      return norm(cross(mesh.nodes[n] - from, along)) <= gap * norm(along);
    };
    const double place = dot(mesh.nodes[node] - from, along) / dot(along, along);
    if (place > 1e-7 && place < 1 - 1e-7 && is_in_line(node) && is_in_line(neighbour) &&
        std::ranges::count(mesh.triangles[side.triangle], node) == 0) {
      hanging[{side.from(mesh), side.to(mesh)}].push_back(node);
    }
  };
  for (const geometry::Side& side : open) {
    for (const auto& [node, neighbour] :
         {std::pair(side.from(mesh), side.to(mesh)), std::pair(side.to(mesh), side.from(mesh))}) {
      for (const int other : locator.within(mesh.nodes[node], reach)) {
        hang(node, neighbour, open[other]);
      }
    }
  }
  for (auto& [edge, nodes] : hanging) {
    const geometry::Vec3& from = mesh.nodes[edge[0]];
    std::ranges::sort(nodes, {}, [&](int n) { return std::pair(norm(mesh.nodes[n] - from), n); });
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  }
  return hanging;
}

/// Fans out from the corner opposite each side that has nodes, and takes that side off the list.
void add_split(const geometry::Triangle& triangle, HangingNodes& hanging,
               std::vector<geometry::Triangle>& triangles) {
  for (int k = 0; k < 3; ++k) {
    if (auto entry = hanging.extract({triangle[k], triangle[(k + 1) % 3]})) {
      entry.mapped().push_back(triangle[(k + 1) % 3]);
      int from = triangle[k];
      for (const int to : entry.mapped()) {
        add_split({from, to, triangle[(k + 2) % 3]}, hanging, triangles);
        from = to;
      }
      return;
    }
  }
  triangles.push_back(triangle);
}

}  // namespace

int close_t_junctions(TaggedMesh& surface) {
  HangingNodes hanging = find_hanging_nodes(surface.mesh);
  if (hanging.empty()) {
    return 0;
  }
  std::vector<geometry::Triangle> triangles;
  std::vector<int> parents;
  for (int t = 0; t < surface.mesh.triangle_count(); ++t) {
    add_split(surface.mesh.triangles[t], hanging, triangles);
    parents.resize(triangles.size(), t);
  }
  const auto splits = static_cast<int>(triangles.size() - surface.mesh.triangles.size());
  surface.mesh.triangles = std::move(triangles);
  surface.inherit(parents);
  return splits;
}

}  // namespace betti::io
