#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/loads/loading.hpp"

namespace betti::engine {

/// A place next to a node. At the node itself, the map of a triangle on a crack's front
/// degenerates.
inline geometry::Local just_inside(int place) {
  const geometry::Local at = geometry::node_places[place];
  return {at.s + 1e-4 * (1 - 3 * at.s), at.t + 1e-4 * (1 - 3 * at.t)};
}

/// The surface, cut along sharp edges, interfaces and changes of condition. A node becomes one
/// point for each smooth patch that meets there. Points are numbered in the order of their first
/// triangle.
class Patches {
 public:
  Patches(const Model& model, std::span<const Loading> loadings);

  [[nodiscard]] int point_count() const { return static_cast<int>(node_of_point.size()); }
  [[nodiscard]] std::span<const int> triangles_of(int point) const {
    return {triangles_.data() + first_[point], triangles_.data() + first_[point + 1]};
  }

  std::vector<Vec3> normals;         ///< Per triangle, at its centre.
  std::vector<Vec3> smooth_normals;  ///< Per point, of the surface that the triangles stand for.
  std::vector<geometry::TriangleNodes> points_of_triangle;
  std::vector<int> node_of_point;

 private:
  void number_points(const Model& model, const std::vector<int>& zones);
  void list_triangles();

  std::vector<int> first_;
  std::vector<int> triangles_;
};

}  // namespace betti::engine
