#pragma once

#include "geometry/mesh.hpp"

namespace betti::geometry {

/// Splits each triangle in four at the middles of its edges, and keeps the mesh's order and shape.
/// Nodes keep their numbers, and triangle t becomes 4 t to 4 t + 3, with its orientation.
Mesh refined(const Mesh& mesh);

/// The mesh of order 2 with the flat shape of this one's corners. Nodes keep their numbers.
Mesh with_straight_middles(Mesh mesh);

/// The flat triangles between all the nodes: the mesh itself at order 1, and at order 2 the
/// `quarters` of triangle t as 4 t to 4 t + 3.
Mesh facets_of(const Mesh& mesh);

}  // namespace betti::geometry
