#pragma once

#include <array>

#include "geometry/mesh.hpp"

namespace betti::geometry {

/// The barycentric coordinates of the triangle's point that is closest to `point`. On an edge or a
/// corner, the other weights are exactly zero.
std::array<double, 3> closest_weights(const Corners& triangle, const Vec3& point);

double distance(const Corners& triangle, const Vec3& point);

/// The distance from the segment a-b; zero if it pierces the triangle.
double distance(const Corners& triangle, const Vec3& a, const Vec3& b);

}  // namespace betti::geometry
