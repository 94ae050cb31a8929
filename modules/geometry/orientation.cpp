#include "geometry/orientation.hpp"

#include <numbers>
#include <utility>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::geometry {
namespace {

void flip(Mesh& mesh, Topology& topology, int triangle) {
  std::swap(mesh.triangles[triangle][1], mesh.triangles[triangle][2]);
  if (mesh.order() == 2) {
    std::swap(mesh.middles[triangle][0], mesh.middles[triangle][2]);
  }
  std::swap(topology.neighbours[triangle][0], topology.neighbours[triangle][2]);
}

/// Neighbours that agree run through their common edge in opposite senses.
bool agrees(const Mesh& mesh, const Side& side, int neighbour) {
  for (int k = 0; k < 3; ++k) {
    const Side other{neighbour, k};
    if (other.from(mesh) == side.to(mesh) && other.to(mesh) == side.from(mesh)) {
      return true;
    }
  }
  return false;
}

[[noreturn]] void refuse_one_sided(const Mesh& mesh, const Side& side, int neighbour) {
  const Vec3& from = mesh.nodes[side.from(mesh)];
  throw InputError("the surface through " + describe(from) +
                       " cannot be oriented: it has only one side, like a Moebius strip. Look for "
                       "faces that are joined to the wrong nodes.",
                   {.points = {},
                    .edges = {{from, mesh.nodes[side.to(mesh)]}},
                    .triangles = {mesh.corners(side.triangle), mesh.corners(neighbour)}});
}

}  // namespace

void orient_consistently(Mesh& mesh, Topology& topology) {
  std::vector<bool> settled(mesh.triangles.size(), false);
  std::vector<int> pending;
  for (const std::vector<int>& component : topology.components) {
    pending.push_back(component.front());
    settled[component.front()] = true;
  }
  while (!pending.empty()) {
    const int t = pending.back();
    pending.pop_back();
    for (int k = 0; k < 3; ++k) {
      const int other = topology.neighbours[t][k];
      if (other < 0) {
        continue;
      }
      if (!agrees(mesh, {t, k}, other)) {
        if (settled[other]) {
          refuse_one_sided(mesh, {t, k}, other);
        }
        flip(mesh, topology, other);
      }
      if (!settled[other]) {
        settled[other] = true;
        pending.push_back(other);
      }
    }
  }
}

void flip_component(Mesh& mesh, Topology& topology, int component) {
  for (const int t : topology.components[component]) {
    flip(mesh, topology, t);
  }
}

double signed_volume(const Mesh& mesh, std::span<const int> triangles) {
  double volume = 0;
  for (const int t : triangles) {
    // Cones from a point of the shell: cones from the origin would cancel far away from it.
    const Vec3& apex = mesh.nodes[mesh.triangles[triangles.front()][0]];
    volume += cone_volume(mesh.shape(t), apex);
  }
  return volume;
}

double winding_number(const Mesh& mesh, std::span<const int> triangles, const Vec3& point) {
  double half_angles = 0;
  for (const int t : triangles) {
    const Corners p = mesh.corners(t);
    const Vec3 a = normalized(p[0] - point);
    const Vec3 b = normalized(p[1] - point);
    const Vec3 c = normalized(p[2] - point);
    half_angles += std::atan2(dot(a, cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a));
  }
  return half_angles / (2 * std::numbers::pi);
}

}  // namespace betti::geometry
