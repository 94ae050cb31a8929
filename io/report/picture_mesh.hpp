#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/results.hpp"

namespace betti::io {

/// Where a vertex has its values, in the results of any load case.
struct PictureVertex {
  geometry::Vec3 point;
  int grid = -1;   ///< -1 on the surface.
  int index = 0;   ///< The node, or the point of the grid.
  int corner = 0;  ///< On the surface: 3 t + k has the stress of corner k of triangle t.

  [[nodiscard]] engine::FieldValue field(const engine::Results& results) const;
  /// Of von Mises stress; zero on a plane.
  [[nodiscard]] double error(const engine::Results& results) const;
};

struct PictureTriangle {
  geometry::Triangle vertices;
  int source = -1;  ///< Its triangle in the results; -1 on a plane.
};

/// What a page draws: the surface, and the planes of points.
struct PictureMesh {
  std::vector<PictureVertex> vertices;
  std::vector<PictureTriangle> triangles;
  bool simplified = false;
  std::size_t case_count = 1;

  /// What a page spends on so many vertices and triangles, before base64.
  [[nodiscard]] std::size_t bytes(std::size_t vertex_count, std::size_t triangle_count) const {
    return (13 + 20 * case_count) * vertex_count + (19 + case_count) * triangle_count;
  }
  [[nodiscard]] std::size_t bytes() const { return bytes(vertices.size(), triangles.size()); }
};

/// One mesh for all these load cases. It merges neighbouring vertices until it fits in
/// `most_bytes`. The vertices that remain are true ones, and each peak of von Mises stress is among
/// them unless its whole body is too small to show.
PictureMesh picture_mesh(std::span<const engine::Results> cases, std::size_t most_bytes);

}  // namespace betti::io
