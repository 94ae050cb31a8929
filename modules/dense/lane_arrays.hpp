#pragma once

#include <array>

#include "geometry/vec3.hpp"

namespace betti::kernels {

/// The widest vector, in floats. Lane arrays are padded to it.
inline constexpr int max_lanes = 16;
using LaneArray = std::array<float, max_lanes>;
using LaneVector = std::array<LaneArray, 3>;

inline std::array<float, 3> narrowed(const geometry::Vec3& v) {
  return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
}

inline void put_lane(LaneVector& to, int lane, const geometry::Vec3& v) {
  const auto [x, y, z] = narrowed(v);
  to[0][lane] = x;
  to[1][lane] = y;
  to[2][lane] = z;
}

}  // namespace betti::kernels
