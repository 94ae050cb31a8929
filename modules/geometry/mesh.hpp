#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "geometry/curved_triangle.hpp"

namespace betti::geometry {

/// Node indices. Once a mesh is oriented they run counter-clockwise, seen from outside the solid.
using Triangle = std::array<int, 3>;

/// The three or six nodes of a triangle, in the order of `node_places`.
struct TriangleNodes {
  std::array<int, 6> nodes{};
  int count = 3;

  [[nodiscard]] const int* begin() const { return nodes.data(); }
  [[nodiscard]] const int* end() const { return nodes.data() + count; }
  int operator[](int place) const { return nodes[place]; }
  [[nodiscard]] int place_of(int node) const {
    return static_cast<int>(std::find(begin(), end(), node) - begin());
  }
};

/// Flat triangles of three nodes (order 1), or curved ones of six (order 2).
struct Mesh {
  std::vector<Vec3> nodes;
  std::vector<Triangle> triangles;  ///< Their corners.
  /// Empty at order 1. Otherwise per triangle: the nodes on its sides 0-1, 1-2 and 2-0.
  std::vector<Triangle> middles{};

  [[nodiscard]] int order() const { return middles.empty() ? 1 : 2; }
  [[nodiscard]] int node_count() const { return static_cast<int>(nodes.size()); }
  [[nodiscard]] int triangle_count() const { return static_cast<int>(triangles.size()); }
  [[nodiscard]] TriangleNodes nodes_of(int triangle) const {
    const auto [a, b, c] = triangles[triangle];
    if (middles.empty()) {
      return {{a, b, c}, 3};
    }
    const auto [ab, bc, ca] = middles[triangle];
    return {{a, b, c, ab, bc, ca}, 6};
  }
  [[nodiscard]] Corners corners(int triangle) const { return points_of(triangles[triangle]); }
  /// The true shape, at either order.
  [[nodiscard]] CurvedTriangle shape(int triangle) const {
    return middles.empty()
               ? CurvedTriangle{corners(triangle)}
               : CurvedTriangle::through(corners(triangle), points_of(middles[triangle]));
  }
  /// Of the nodes.
  [[nodiscard]] Box bounds() const {
    Box box;
    for (const Vec3& node : nodes) {
      box.include(node);
    }
    return box;
  }
  bool operator==(const Mesh&) const = default;

 private:
  [[nodiscard]] Corners points_of(const Triangle& t) const {
    return {nodes[t[0]], nodes[t[1]], nodes[t[2]]};
  }
};

}  // namespace betti::geometry
