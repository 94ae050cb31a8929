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

/// `displacement_of` as a matrix.
inline Eigen::Matrix<double, 3, motion_count> motion_rows(const Vec3& point) {
  Eigen::Matrix<double, 3, motion_count> rows;
  rows << 1, 0, 0, 0, point.z, -point.y, 0, 1, 0, -point.z, 0, point.x, 0, 0, 1, point.y, -point.x,
      0;
  return rows;
}

/// An orthonormal basis of the motions that a sum of R' H R does not feel.
using MotionBasis = Eigen::Matrix<double, motion_count, Eigen::Dynamic>;
MotionBasis unfelt_motions(const MotionMatrix& gram);
/// From the resultant R' W u to the motion among `modes` that fits u best. `gram` is R' W R.
MotionMatrix fit_within(const MotionBasis& modes, const MotionMatrix& gram);

inline Eigen::Vector3d to_eigen(const Vec3& v) { return {v.x, v.y, v.z}; }
inline Vec3 from_eigen(const Eigen::Vector3d& v) { return {v[0], v[1], v[2]}; }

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
