#pragma once

#include <vector>

#include "geometry/vec3.hpp"

namespace betti::meshing {

/// A plane crack to put into the solid. What sticks out is cut off.
struct CrackOutline {
  geometry::Vec3 normal;
  std::vector<geometry::Vec3> points;  ///< A closed loop, counter-clockwise about the normal.
  bool smooth = true;  ///< Whether a smooth curve joins the points, or straight sides.
  int condition = 0;   ///< The boundary condition that has the crack's triangles.
};

}  // namespace betti::meshing
