#include "engine/model/measures.hpp"

#include <algorithm>

#include "quadrature/gauss.hpp"

#include "geometry/disjoint_sets.hpp"

namespace betti::engine {

Vec3 total_area_vector(const geometry::Mesh& mesh, std::span<const int> triangles) {
  Vec3 sum;
  for (const int t : triangles) {
    sum += geometry::area_vector(mesh.corners(t));
  }
  return sum;
}

Vec3 area_centre(const geometry::Mesh& mesh, std::span<const int> triangles) {
  const Vec3 origin = mesh.corners(triangles.front())[0];
  Vec3 sum;
  double area = 0;
  for (const int t : triangles) {
    const geometry::CurvedTriangle shape = mesh.shape(t);
    for (const auto& [s, r, weight] : quadrature::triangle_rule(shape.is_flat() ? 1 : 6)) {
      const double share = weight * norm(shape.area_vector({s, r}));
      sum += share * (shape.point({s, r}) - origin);
      area += share;
    }
  }
  return origin + sum / area;
}

Vec3 point_on_shell(const Model& model, int shell) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const std::vector<int>& triangles = model.topology.components[shell];
  const auto centre = [&](int t) { return mesh.shape(t).point(geometry::centre_place); };
  if (model.surface.shells[shell].kind != ShellKind::crack) {
    return centre(triangles.front());
  }
  const Vec3 middle = area_centre(mesh, triangles);
  return centre(std::ranges::min(triangles, {}, [&](int t) { return norm(centre(t) - middle); }));
}

std::vector<std::vector<int>> triangles_of_bodies(const Model& model) {
  std::vector<std::vector<int>> bodies(model.body_count());
  for (int t = 0; t < model.shown_triangles; ++t) {
    bodies[model.body_of(t)].push_back(t);
  }
  return bodies;
}

std::vector<std::vector<int>> smooth_faces(const Model& model, std::span<const int> triangles) {
  geometry::DisjointSets sets(static_cast<int>(triangles.size()));
  for (int i = 0; i < std::ssize(triangles); ++i) {
    for (int k = 0; k < 3; ++k) {
      const int neighbour = model.topology.neighbours[triangles[i]][k];
      const auto other = std::ranges::lower_bound(triangles, neighbour);
      if (other != triangles.end() && *other == neighbour && !model.is_sharp(triangles[i], k)) {
        sets.join(i, static_cast<int>(other - triangles.begin()));
      }
    }
  }
  std::vector<std::vector<int>> faces(triangles.size());
  for (int i = 0; i < std::ssize(triangles); ++i) {
    faces[sets.find(i)].push_back(triangles[i]);
  }
  std::erase(faces, std::vector<int>());
  return faces;
}

std::vector<int> fan_at(const geometry::Mesh& mesh, const geometry::Topology& topology,
                        int triangle, int node) {
  std::vector<int> fan;
  fan.reserve(8);
  fan.push_back(triangle);
  // One way round, and the other way too if a rim ends the first.
  for (const int turn : {0, 2}) {
    for (int t = triangle;;) {
      t = topology.neighbours[t][(corner_of(mesh.triangles[t], node) + turn) % 3];
      if (t == triangle) {
        return fan;
      }
      if (t < 0) {
        break;
      }
      fan.push_back(t);
    }
  }
  return fan;
}

std::vector<int> triangles_at(const geometry::Mesh& mesh, const geometry::Topology& topology,
                              const geometry::ClosestPoint& at) {
  constexpr double negligible_weight = 1e-7;
  const auto [least, greatest] = std::ranges::minmax_element(at.weights);
  if (*greatest > 1 - negligible_weight) {
    const int node = mesh.triangles[at.triangle][greatest - at.weights.begin()];
    return fan_at(mesh, topology, at.triangle, node);
  }
  const int across = topology.neighbours[at.triangle][(least - at.weights.begin() + 1) % 3];
  if (*least < negligible_weight && across >= 0) {
    return {at.triangle, across};
  }
  return {at.triangle};
}

bool lies_behind(const geometry::Mesh& mesh, const geometry::Topology& topology,
                 const geometry::ClosestPoint& closest, const Vec3& point) {
  // At a node, normals weighted by their angles there give the right side (Baerentzen and Aanaes).
  const auto heaviest = std::ranges::max_element(closest.weights) - closest.weights.begin();
  const int node = mesh.triangles[closest.triangle][heaviest];
  const std::vector<int> meeting = triangles_at(mesh, topology, closest);
  Vec3 outward;
  for (const int t : meeting) {
    const geometry::Corners p = mesh.corners(t);
    double weight = 1;
    if (meeting.size() > 2) {
      const int k = corner_of(mesh.triangles[t], node);
      weight = std::atan2(2 * geometry::area(p), dot(p[(k + 1) % 3] - p[k], p[(k + 2) % 3] - p[k]));
    }
    const geometry::CurvedTriangle shape = mesh.shape(t);
    // At a crack's front the map degenerates, so the normal is taken a little inside.
    const geometry::Local at =
        shape.is_flat() ? geometry::centre_place : shape.closest(closest.point);
    outward += weight * shape.normal({0.999 * at.s + 0.001 / 3, 0.999 * at.t + 0.001 / 3});
  }
  return dot(point - closest.point, outward) < 0;
}

}  // namespace betti::engine
