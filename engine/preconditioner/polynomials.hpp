#pragma once

#include <array>

#include "geometry/vec3.hpp"

namespace betti::engine {

/// Of the monomials up to a degree of at most three.
constexpr int monomial_count(int degree) { return (degree + 1) * (degree + 2) * (degree + 3) / 6; }

/// By rising degree.
inline std::array<double, monomial_count(3)> monomials(const geometry::Vec3& point) {
  const auto [x, y, z] = point;
  return {1.0,       x,         y,         z,         x * x,     y * y,     z * z,
          x * y,     y * z,     x * z,     x * x * x, y * y * y, z * z * z, x * x * y,
          x * x * z, y * y * x, y * y * z, z * z * x, z * z * y, x * y * z};
}

}  // namespace betti::engine
