#pragma once

#include <limits>

#include "geometry/mesh.hpp"

namespace betti::geometry {

/// How far rounding may have moved a point.
inline double rounding_at(const Vec3& p) {
  return 4 * std::numeric_limits<double>::epsilon() *
         std::max({std::abs(p.x), std::abs(p.y), std::abs(p.z)});
}

/// Whether two triangles with area meet anywhere but in the node or edge that they share. A gap
/// below 1e-9 of the smaller one counts as none.
bool touch(const Mesh& mesh, int first, int second);

/// No triangles of the mesh that are farther apart than this touch.
double touching_margin(const Mesh& mesh);

}  // namespace betti::geometry
