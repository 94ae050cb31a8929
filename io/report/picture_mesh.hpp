#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/results.hpp"
#include "io/results/figures.hpp"

namespace betti::io {

struct PictureVertex {
  geometry::Vec3 point;
  engine::FieldValue field;
};

struct PictureTriangle {
  geometry::Triangle vertices;
  SurfaceKind kind;
  int condition;
};

/// What the report draws: the surface, and the planes of points.
struct PictureMesh {
  /// What the report spends on each, before base64.
  static constexpr std::size_t vertex_bytes = 30;
  static constexpr std::size_t triangle_bytes = 14;

  std::vector<PictureVertex> vertices;
  std::vector<PictureTriangle> triangles;
  bool simplified = false;

  [[nodiscard]] std::size_t bytes() const {
    return vertex_bytes * vertices.size() + triangle_bytes * triangles.size();
  }
};

/// Merges neighbouring vertices until the mesh fits in `most_bytes`. The vertices that remain are
/// true ones, and the peak of von Mises stress is among them unless its whole body is too small to
/// show.
PictureMesh picture_mesh(const engine::Problem& problem, const engine::Results& results,
                         std::size_t most_bytes);

}  // namespace betti::io
