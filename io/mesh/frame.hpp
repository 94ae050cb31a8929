#pragma once

#include <array>

#include "geometry/angles.hpp"
#include "geometry/vec3.hpp"

namespace betti::io {

using geometry::radians;
using geometry::Vec3;

/// From the radius, the angle about z in degrees, and z.
inline Vec3 from_cylindrical(const Vec3& p) {
  return {p.x * std::cos(radians(p.y)), p.x * std::sin(radians(p.y)), p.z};
}

/// A Cartesian coordinate system, placed in the global one.
struct Frame {
  Vec3 origin;
  std::array<Vec3, 3> axes{Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}};

  [[nodiscard]] Vec3 global(const Vec3& p) const {
    return origin + p.x * axes[0] + p.y * axes[1] + p.z * axes[2];
  }
};

}  // namespace betti::io
