#pragma once

#include <span>
#include <vector>

#include "engine/fields/patches.hpp"
#include "geometry/locator.hpp"

namespace betti::engine {

/// What the results of all load cases need to know of a model's mesh.
struct MeshFacts {
  /// `model` must outlive them.
  MeshFacts(const Model& model, std::span<const Loading> loadings);

  Patches patches;
  geometry::Locator locator;
  Vec3 centre;      ///< Of the box round the Problem's mesh.
  double size = 0;  ///< Its diagonal.
  /// Per triangle: how far the solid reaches behind it, up to a fifth of `size` or twice its own.
  std::vector<double> thickness;
};

/// The length that stands for a triangle's size.
inline double size_of(const geometry::Mesh& mesh, int triangle) {
  const geometry::Corners p = mesh.corners(triangle);
  return 0.5 * geometry::longest_edge(p) +
         (norm(p[1] - p[0]) + norm(p[2] - p[1]) + norm(p[0] - p[2])) / 6;
}

}  // namespace betti::engine
