#pragma once

#include <span>
#include <string>
#include <vector>

#include "io/mesh/raw_mesh.hpp"

namespace betti::io {

/// The polygons that make up the surface of a RawMesh.
struct Skin {
  std::vector<Facet> polygons;
  std::vector<int> face_of_polygon;  ///< 0 where the file has none, and -1 on a joint.
  std::vector<Role> roles;           ///< Per polygon.
  std::vector<Solid> solids;
  /// Shared by the sides of solids that are joined through faces; -1 for other polygons.
  std::vector<int> body_of_polygon;
  /// The polygons of each group of the RawMesh, ascending.
  std::vector<std::vector<int>> of_group;
  /// Per group: the corners of polygons among its nodes that complete none.
  std::vector<int> stray_nodes;
  bool has_solids = false;
  int merged = 0;   ///< Polygons that the file repeats for a second group.
  int dropped = 0;  ///< Polygons of the file that lie between two solid elements.
};

/// The sides of solids that no other solid shares, and the polygons that lie on no solid. Sides
/// inside are kept only for `inner_groups`, and with `keeps_joints` between two solids; those come
/// last. Node ids must be resolved.
Skin skin_of(const RawMesh& raw, std::span<const std::string> inner_groups, bool keeps_joints);

/// The corners in order. A collapsed edge of a solid or a quadrilateral counts as one corner.
void corners_of(const RawMesh& raw, const Facet& facet, std::vector<int>& corners);

}  // namespace betti::io
