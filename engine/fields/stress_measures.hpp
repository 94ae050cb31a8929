#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "kernels/material.hpp"

namespace betti::engine {

/// sqrt(3/2 s:s), where s is the deviator.
inline double von_mises(const kernels::Symmetric& s) {
  const double normal = std::hypot(s[0] - s[1], s[1] - s[2], s[2] - s[0]);
  const double shear = std::hypot(s[3], s[4], s[5]);
  // The form with three arguments is several times faster, and as safe from overflow.
  return std::hypot(normal / std::numbers::sqrt2, std::numbers::sqrt3 * shear, 0.0);
}

/// The eigenvalues, from the most tensile to the most compressive. Two that nearly coincide are
/// told apart to 1e-8 of the von Mises stress.
inline std::array<double, 3> principal_stresses(const kernels::Symmetric& s) {
  const double mean = (s[0] + s[1] + s[2]) / 3;
  const double radius = von_mises(s) / 3;
  if (radius == 0) {
    return {mean, mean, mean};
  }
  // The deviator over `radius` has the eigenvalues 2 cos(angle + 2 pi k / 3), and the determinant
  // 2 cos(3 angle).
  const kernels::Vec3 x = kernels::Vec3{s[0] - mean, s[3], s[5]} / radius;
  const kernels::Vec3 y = kernels::Vec3{s[3], s[1] - mean, s[4]} / radius;
  const kernels::Vec3 z = kernels::Vec3{s[5], s[4], s[2] - mean} / radius;
  const double angle = std::acos(std::clamp(dot(x, cross(y, z)) / 2, -1.0, 1.0)) / 3;
  const double third = 2 * std::numbers::pi / 3;
  return {mean + 2 * radius * std::cos(angle), mean + 2 * radius * std::cos(angle - third),
          mean + 2 * radius * std::cos(angle + third)};
}

/// The greatest difference of two principal stresses: ASME's stress intensity.
inline double tresca(const kernels::Symmetric& s) {
  const std::array<double, 3> principal = principal_stresses(s);
  return principal[0] - principal[2];
}

/// The range of the principal stresses and zero. It is a norm that bounds each component in any
/// frame, and the stresses of von Mises and Tresca.
inline double stress_span(const kernels::Symmetric& s) {
  const std::array<double, 3> principal = principal_stresses(s);
  return std::max(principal[0], 0.0) - std::min(principal[2], 0.0);
}

/// a first + b second
inline kernels::Symmetric weighted_sum(double a, const kernels::Symmetric& first, double b,
                                       const kernels::Symmetric& second) {
  kernels::Symmetric sum{};
  for (std::size_t k = 0; k < sum.size(); ++k) {
    sum[k] = a * first[k] + b * second[k];
  }
  return sum;
}

}  // namespace betti::engine
