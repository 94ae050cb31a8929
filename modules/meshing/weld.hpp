#pragma once

#include "geometry/topology.hpp"

namespace betti::meshing {

/// The sides that share their edge with no other. Any set of triangles will do.
std::vector<geometry::Side> open_sides(const geometry::Mesh& mesh);

/// Joins nodes on open edges that lie in one place: closer than 1e-3 of their shortest edges and
/// 1e-5 of the whole mesh. Returns how many nodes it has left without a triangle.
int weld_open_edges(geometry::Mesh& mesh);

/// Keeps the order of the others. Returns how many it has dropped.
int drop_unused_nodes(geometry::Mesh& mesh);

}  // namespace betti::meshing
