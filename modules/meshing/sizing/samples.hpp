#pragma once

#include <functional>
#include <span>
#include <vector>

#include "geometry/mesh.hpp"
#include "meshing/sizing/grading.hpp"

namespace betti::meshing {

/// How many equilateral triangles of that size fill the area.
inline double triangles_in(double area, double size) {
  return area / (std::sqrt(3.0) / 4 * size * size);
}

/// Away from a small detail of the shape, sizes may grow this fast.
inline constexpr double shape_gradation = 1;

/// Keeps the triangles at a short edge from being needles.
inline SizeSample sample_of_edge(const geometry::Vec3& middle, double length) {
  return {middle, 2 * length, length / 2};
}

/// Appends samples that ask for `size` all over a triangle.
void cover(const geometry::CurvedTriangle& triangle, double size, std::vector<SizeSample>& samples);

/// Samples that keep another mesh as fine as this one, as measured by its longest edges.
std::vector<SizeSample> sizes_of(const geometry::Mesh& mesh);

/// Samples that give a circle of the triangles' greatest curvature that many elements, wherever
/// that takes less than `largest`.
std::vector<SizeSample> curvature_sizes(std::span<const geometry::CurvedTriangle> triangles,
                                        double elements_per_circle, double largest);

/// Samples for the triangles that are too large for the wall, or the gap, that they bound: they
/// are so bent that they miss its thickness or its two sides may cross, or they are longer than
/// `size_per_thickness` times it and than 1/40 of the diagonal. Only triangles that `can_face`
/// each other make a wall.
std::vector<SizeSample> wall_sizes(const geometry::Mesh& mesh, double size_per_thickness,
                                   const std::function<bool(int, int)>& can_face);

/// Samples for the curved triangles that cross others of their own shell. The faces of `solids`
/// are known not to cross, so their flat triangles count too.
std::vector<SizeSample> crossing_sizes(const geometry::Mesh& mesh, bool solids);

}  // namespace betti::meshing
