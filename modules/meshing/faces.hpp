#pragma once

#include <span>
#include <vector>

#include "geometry/mesh.hpp"

namespace betti::meshing {

/// Flat triangles that meet at more than this have a crease between them.
inline constexpr double crease_degrees = 35;

/// The size and place of some triangles.
struct Extent {
  int triangles = 0;
  double area = 0;
  geometry::Vec3 centre;

  void include(const geometry::CurvedTriangle& triangle);
};

/// Gives a face to each triangle that has face 0. These new faces end at creases, and are numbered
/// after the file's, by the x, y and z of their centres. Curved triangles are judged by their
/// facets.
void number_smooth_patches(const geometry::Mesh& mesh, std::span<int> face_of_triangle);

/// The value that occurs most often in a short list; of several, the first.
int commonest(std::span<const int> values);

/// The edges whose two triangles disagree on which side is outside.
int count_misoriented_edges(const geometry::Mesh& mesh);

}  // namespace betti::meshing
