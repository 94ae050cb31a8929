#include "engine/fields/patches.hpp"

#include <map>
#include <numeric>

#include "geometry/disjoint_sets.hpp"

namespace betti::engine {
namespace {

// A number for each triangle, which those share that every load case treats alike.
std::vector<int> zones_of(const Model& model, std::span<const Loading> loadings) {
  std::vector<int> zones = model.condition_of_triangle;
  for (const Joint& joint : model.surface.joints) {
    zones[joint.triangle] = -2 - model.body_of(joint.twin);
    zones[joint.twin] = -2 - model.body_of(joint.triangle);
  }
  for (const Joint& pair : model.unbonded_twins) {
    zones[pair.triangle] = -2 - model.body_of(pair.twin);
    zones[pair.twin] = -2 - model.body_of(pair.triangle);
  }
  int next = std::max(std::ranges::max(zones), -1) + 1;
  for (const Loading& loading :
       loadings.size() > 1 || !loadings[0].name.empty() ? loadings : loadings.first(0)) {
    for (const std::vector<int>& triangles : loading.triangles) {
      std::map<int, int> renamed;
      for (const int t : triangles) {
        const auto [zone, is_new] = renamed.try_emplace(zones[t], next);
        next += is_new ? 1 : 0;
        zones[t] = zone->second;
      }
    }
  }
  return zones;
}

// A quadratic triangle's normal errs as the cube of the angle through
// which it turns, and the errors of two neighbours along an arc have opposite signs.
std::vector<Vec3> smooth_normals_of(const geometry::Mesh& mesh, const Patches& patches) {
  std::vector<Vec3> normals(patches.point_count());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const geometry::CurvedTriangle shape = mesh.shape(t);
    double turn = 1e-4;
    for (int k = 0; k < 3; ++k) {
      turn = std::max(turn,
                      norm(shape.normal(just_inside(k)) - shape.normal(just_inside((k + 1) % 3))));
    }
    for (int place = 0; const int point : patches.points_of_triangle[t]) {
      normals[point] += shape.normal(just_inside(place++)) / std::pow(turn, 3);
    }
  }
  std::ranges::transform(normals, normals.begin(), geometry::normalized);
  return normals;
}

}  // namespace

Patches::Patches(const Model& model, std::span<const Loading> loadings)
    : normals(model.surface.mesh.triangles.size()) {
  for (int t = 0; t < model.surface.mesh.triangle_count(); ++t) {
    normals[t] = model.surface.mesh.shape(t).normal(geometry::centre_place);
  }
  number_points(model, zones_of(model, loadings));
  list_triangles();
  smooth_normals = smooth_normals_of(model.surface.mesh, *this);
}

void Patches::number_points(const Model& model, const std::vector<int>& zones) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const int count = elements::node_count(mesh.order());
  geometry::DisjointSets uses(count * mesh.triangle_count());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int place = 0; const int node : mesh.nodes_of(t)) {
      const int other = model.topology.neighbours[t][place % 3];
      if (other >= 0 && !model.is_sharp(t, place % 3) && zones[t] == zones[other]) {
        uses.join(count * t + place, count * other + mesh.nodes_of(other).place_of(node));
      }
      ++place;
    }
  }
  points_of_triangle.assign(mesh.triangles.size(), {{}, count});
  for (int use = 0; use < count * mesh.triangle_count(); ++use) {
    const int first = uses.find(use);
    int& point = points_of_triangle[use / count].nodes[use % count];
    if (first == use) {
      point = point_count();
      node_of_point.push_back(mesh.nodes_of(use / count)[use % count]);
    } else {
      point = points_of_triangle[first / count][first % count];
    }
  }
}

void Patches::list_triangles() {
  first_.assign(node_of_point.size() + 1, 0);
  for (const geometry::TriangleNodes& points : points_of_triangle) {
    for (const int point : points) {
      ++first_[point];
    }
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  triangles_.resize(first_.back());
  for (int t = static_cast<int>(points_of_triangle.size()) - 1; t >= 0; --t) {
    for (const int point : points_of_triangle[t]) {
      triangles_[--first_[point]] = t;
    }
  }
}

}  // namespace betti::engine
