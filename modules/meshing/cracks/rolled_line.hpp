#pragma once

#include <span>
#include <vector>

#include "geometry/vec3.hpp"

namespace betti::meshing {

/// A point that lies a share of the way between two given ones, or on an arc between them.
struct RolledPoint {
  geometry::Vec3 point;
  int from = 0, to = 0;
  double share = 0;
};

/// The line that a disc traces as it rolls round the outside of closed lines, counter-clockwise
/// about `view`. That joins them, drops their crossings and rounds their notches. Neighbours on a
/// line must be closer than the radius.
std::vector<RolledPoint> rolled_line(std::span<const geometry::Vec3> points,
                                     const geometry::Vec3& view, double radius);

}  // namespace betti::meshing
