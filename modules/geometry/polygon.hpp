#pragma once

#include <vector>

#include "geometry/vec3.hpp"

namespace betti::geometry {

/// The part of a convex polygon on which `depth` is not negative, if that is linear along each
/// side. This is a step of Sutherland and Hodgman's clipping.
template <class Depth>
std::vector<Vec3> clipped(const std::vector<Vec3>& polygon, const Depth& depth) {
  std::vector<Vec3> kept;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Vec3& from = polygon[k];
    const Vec3& to = polygon[(k + 1) % polygon.size()];
    const double here = depth(from);
    const double there = depth(to);
    if (here >= 0) {
      kept.push_back(from);
    }
    if ((here >= 0) != (there >= 0)) {
      kept.push_back(from + here / (here - there) * (to - from));
    }
  }
  return kept;
}

}  // namespace betti::geometry
