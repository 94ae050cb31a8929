#pragma once

#include <Eigen/Core>

#include "geometry/vec3.hpp"

namespace betti::engine {

using geometry::Vec3;

/// A translation and a rotation about the origin, or a force and its moment.
using Motion = Eigen::Matrix<double, 6, 1>;
using MotionMatrix = Eigen::Matrix<double, 6, 6>;
inline constexpr int motion_count = 6;

inline Vec3 displacement_of(const Motion& m, const Vec3& point) {
  return Vec3{m[0], m[1], m[2]} + cross({m[3], m[4], m[5]}, point);
}

/// The transpose of `displacement_of`.
inline Motion resultant_of(const Vec3& force, const Vec3& point) {
  const Vec3 moment = cross(point, force);
  return {force.x, force.y, force.z, moment.x, moment.y, moment.z};
}

/// Adds weight R' R for the components whose bits are set, where R is `displacement_of`.
inline void add_gram(MotionMatrix& gram, double weight, const Vec3& point, int components = 7) {
  for (int c = 0; c < 3; ++c) {
    if ((components >> c & 1) != 0) {
      const Motion row = resultant_of(geometry::unit_vector(c), point);
      gram += weight * row * row.transpose();
    }
  }
}

}  // namespace betti::engine
