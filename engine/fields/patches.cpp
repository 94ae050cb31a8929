#include "engine/fields/patches.hpp"

#include <numbers>
#include <numeric>

#include "engine/model/measures.hpp"
#include "geometry/disjoint_sets.hpp"

namespace betti::engine {
namespace {}  // namespace

Patches::Patches(const Model& model) : normals(model.surface.mesh.triangles.size()) {
  for (int t = 0; t < model.surface.mesh.triangle_count(); ++t) {
    normals[t] = geometry::normal(model.surface.mesh.corners(t));
  }
  find_sharp_edges(model);
  number_points(model);
  list_triangles();
}

void Patches::find_sharp_edges(const Model& model) {
  const double between_facets = cosine_of_degrees(40);
  const double between_faces = cosine_of_degrees(10);
  const std::vector<bool> flat = on_flat_face(model, normals);
  sharp_.resize(normals.size());
  for (int t = 0; t < model.surface.mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int other = model.topology.neighbours[t][k];
      if (other >= 0 && dot(normals[t], normals[other]) <
                            (flat[t] && flat[other] ? between_faces : between_facets)) {
        sharp_[t] |= 1 << k;
      }
    }
  }
}

void Patches::number_points(const Model& model) {
  const geometry::Mesh& mesh = model.surface.mesh;
  geometry::DisjointSets corners(3 * mesh.triangle_count());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int other = model.topology.neighbours[t][k];
      if (other >= 0 && !is_sharp(t, k) &&
          model.condition_of_triangle[t] == model.condition_of_triangle[other]) {
        corners.join(3 * t + k, 3 * other + corner_of(mesh.triangles[other], mesh.triangles[t][k]));
      }
    }
  }
  points_of_triangle.resize(mesh.triangles.size());
  for (int corner = 0; corner < 3 * mesh.triangle_count(); ++corner) {
    const int first = corners.find(corner);
    int& point = points_of_triangle[corner / 3][corner % 3];
    if (first == corner) {
      point = point_count();
      node_of_point.push_back(mesh.triangles[corner / 3][corner % 3]);
    } else {
      point = points_of_triangle[first / 3][first % 3];
    }
  }
}

void Patches::list_triangles() {
  first_.assign(node_of_point.size() + 1, 0);
  for (const std::array<int, 3>& points : points_of_triangle) {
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
