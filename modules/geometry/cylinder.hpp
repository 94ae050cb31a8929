#pragma once

#include <optional>
#include <span>

#include "geometry/mesh.hpp"

namespace betti::geometry {

struct Cylinder {
  Vec3 point;  ///< On the axis.
  Vec3 axis;
  double radius = 0;

  /// From the axis to `p`, at a right angle.
  [[nodiscard]] Vec3 offset_of(const Vec3& p) const {
    return p - point - dot(p - point, axis) * axis;
  }
};

/// The cylinder that these triangles lie on, as their corners do to half a per cent of its radius.
/// Corners may also lie on the flat facets of a coarser mesh of it. Empty if there is none, or if
/// they are flat.
std::optional<Cylinder> fit_cylinder(const Mesh& mesh, std::span<const int> triangles);

}  // namespace betti::geometry
