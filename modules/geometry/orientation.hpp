#pragma once

#include <span>

#include "geometry/topology.hpp"

namespace betti::geometry {

/// Makes every triangle agree with the first of its component, and keeps `topology` true. A flip
/// swaps nodes 1 and 2. Throws InputError if a component is one-sided.
void orient_consistently(Mesh& mesh, Topology& topology);

/// Flips all triangles of a component, and keeps `topology` true.
void flip_component(Mesh& mesh, Topology& topology, int component);

/// What a closed, consistently oriented shell encloses: positive if its normals point outward.
double signed_volume(const Mesh& mesh, std::span<const int> triangles);

/// The solid angle of the triangles at a point off them, over 4 pi: 1 inside a closed shell with
/// outward normals, 0 outside. It visits every triangle; Locator::enclosing serves many points.
double winding_number(const Mesh& mesh, std::span<const int> triangles, const Vec3& point);

}  // namespace betti::geometry
