#pragma once

#include "engine/surface.hpp"

namespace betti::engine {

/// The integral of phi n dS over a triangle, for each of its nodes: the nodal forces of a unit
/// tension.
std::array<Vec3, elements::max_nodes> nodal_area_vectors(const geometry::Mesh& mesh, int triangle);

/// Weights w such that the sum of w_a . u_a is the flux, the integral of u . n dS, that the
/// tangential parts of the nodal displacements send through a curved quadratic triangle.
///
/// Between the nodes the normal turns, so that flux is not zero. A support that ignored it would
/// let an even pressure push the nodes sideways. The rigid motions that slide along the face have
/// exactly none. All weights are zero on a plane face, and at order 1.
std::array<Vec3, elements::max_nodes> tangential_flux(const SupportedTriangle& supported,
                                                      const geometry::Mesh& mesh);

}  // namespace betti::engine
