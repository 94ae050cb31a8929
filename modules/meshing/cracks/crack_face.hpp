#pragma once

#include <array>
#include <vector>

#include "meshing/cracks/outline.hpp"
#include "meshing/remesh/remesher.hpp"

namespace betti::meshing {

/// A side of a crack's rim, which has the crack on its left, by the nodes of a quadratic mesh.
struct RimSide {
  int from = 0;
  int to = 0;
  int middle = 0;
  bool is_front = false;
};

/// Adds the sides of the fronts to those of the mouths, and their nodes to the mesh. Without an end
/// of a mouth, the whole outline is the front.
void add_fronts(const Outline& outline, const Remesher::SizeAt& size_at, geometry::Mesh& mesh,
                std::vector<RimSide>& rim);

/// Appends the triangles within a rim. Each side of a front gets a nearly equilateral one, and no
/// other side has both ends on a front.
void add_crack_face(const Outline& outline, const std::vector<RimSide>& rim,
                    const Remesher::SizeAt& size_at, geometry::Mesh& mesh);

}  // namespace betti::meshing
