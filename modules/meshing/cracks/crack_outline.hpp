#pragma once

#include <vector>

#include "geometry/vec3.hpp"

namespace betti::meshing {

/// A closed line on a crack, counter-clockwise about its normal.
struct CrackLoop {
  std::vector<geometry::Vec3> points;
  bool smooth = true;  ///< Whether a smooth curve joins the points, or straight sides.
  /// Per point: of the crack just behind it. Empty on a plane crack.
  std::vector<geometry::Vec3> normals{};
};

/// A crack to put into the solid. What sticks out is cut off.
struct CrackOutline {
  /// Of its plane. A crack that has turned does not overlap itself when seen along this.
  geometry::Vec3 normal;
  CrackLoop loop;  ///< It has no points once another crack has taken this one in.
  /// The loops that it has had, from its last plane one on. Straight bands join each to the next.
  std::vector<CrackLoop> earlier{};
  int condition = 0;  ///< The boundary condition that has the crack's triangles.
};

}  // namespace betti::meshing
