#pragma once

#include <cstdint>
#include <vector>

#include "geometry/topology.hpp"

namespace betti::meshing {

/// Whether flat triangles stand for a smooth shape, or are the shape.
enum class Facets : std::uint8_t { rounded, kept };

/// The smooth shape that a mesh stands for.
struct Sheets {
  /// Per triangle. Those of a flat mesh bulge only along the normal, so at a crease they end near
  /// the curve, not on it.
  std::vector<geometry::CurvedTriangle> shapes;
  /// Per side of each triangle: the bulge of the curve along it, and whether that is a crease.
  std::vector<std::array<geometry::Vec3, 3>> bulges;
  std::vector<std::array<bool, 3>> is_crease;
};

/// Whether all triangles are flat, within the digits that files have.
bool is_faceted(const geometry::Mesh& mesh);

/// A curved mesh is its own shape. A flat one is bent to the normals at its corners, which gives
/// back circles, cylinders and spheres and leaves planes flat. The mesh must be oriented.
Sheets sheets_of(const geometry::Mesh& mesh, const geometry::Topology& topology, Facets facets);

/// Orients a mesh between its junctions, where three triangles meet: at the mouth of a crack, and
/// round an interface. Throws InputError for a defect; with junctions, the solver finds the rest.
void orient_sheets(geometry::Mesh& mesh);

/// The side of `other` that lies on side k of triangle t.
inline int facing_side(const geometry::Mesh& mesh, int t, int k, int other) {
  return mesh.nodes_of(other).place_of(mesh.triangles[t][(k + 1) % 3]);
}

}  // namespace betti::meshing
