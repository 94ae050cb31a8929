#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/model/model.hpp"

namespace betti::engine {

/// The surface, cut along sharp edges and changes of condition. A node becomes one point for each
/// smooth patch that meets there. Points are numbered in the order of their first triangle.
///
/// An edge is sharp if the surface turns there by more than 40 degrees, or by more than 10 degrees
/// between two flat faces that each have a node inside.
class Patches {
 public:
  explicit Patches(const Model& model);

  [[nodiscard]] int point_count() const { return static_cast<int>(node_of_point.size()); }
  [[nodiscard]] std::span<const int> triangles_of(int point) const {
    return {triangles_.data() + first_[point], triangles_.data() + first_[point + 1]};
  }
  [[nodiscard]] bool is_sharp(int triangle, int side) const {
    return ((sharp_[triangle] >> side) & 1) != 0;
  }

  std::vector<Vec3> normals;  ///< Per triangle.
  std::vector<std::array<int, 3>> points_of_triangle;
  std::vector<int> node_of_point;

 private:
  void find_sharp_edges(const Model& model);
  void number_points(const Model& model);
  void list_triangles();

  std::vector<std::uint8_t> sharp_;  ///< Per triangle, a bit for each side.
  std::vector<int> first_;
  std::vector<int> triangles_;
};

}  // namespace betti::engine
