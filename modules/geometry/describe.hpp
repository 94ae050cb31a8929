#pragma once

#include <fmt/format.h>

#include <string>

#include "geometry/vec3.hpp"

namespace betti::geometry {

/// A point for a message: "(1, 0.5, 0)".
inline std::string describe(const Vec3& p) {
  // Adding zero turns -0 into 0.
  return fmt::format("({:.9g}, {:.9g}, {:.9g})", p.x + 0.0, p.y + 0.0, p.z + 0.0);
}

}  // namespace betti::geometry
