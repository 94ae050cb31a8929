#pragma once

#include "geometry/input_error.hpp"
#include "geometry/topology.hpp"

namespace betti::geometry {

/// Throws InputError, with the place, for the first of these that the mesh has: no triangle; a node
/// index out of range; a node that is not finite; a triangle without area; a folded one; an edge
/// with three faces, or without a middle node of its own; faces that coincide, cross or touch; a
/// one-sided component; components that share a node.
///
/// Otherwise orients each component consistently, and returns the topology. Rims and unused nodes
/// are allowed. Runs in the caller's oneTBB arena.
Topology check_and_orient(Mesh& mesh);

/// The first five of those checks alone, after which any function on triangles is safe.
void check_triangles(const Mesh& mesh);

/// Whether a triangle is lower than 1e-8 of its longest edge, or than rounding.
bool lacks_area(const Corners& corners);

/// The refusal of an open component that should be closed, with its rim as the place.
InputError open_surface_error(const Mesh& mesh, const Topology& topology, int component);

}  // namespace betti::geometry
