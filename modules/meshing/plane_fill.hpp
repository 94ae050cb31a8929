#pragma once

#include <cmath>
#include <functional>
#include <span>

#include "geometry/mesh.hpp"
#include "meshing/plane_mesh.hpp"

/// Fills an area of a plane with triangles of given sizes.
namespace betti::meshing {

using geometry::Vec3;

/// In the units of a PlaneMesh.
struct SizeRule {
  double growth = 0;  ///< Of a triangle's size, per distance from the rim.
  /// Triangles stop growing at this size, but need not shrink to it.
  std::function<double(const Vec3&)> usual;
  std::function<double(const Vec3&)> limit;
};

/// From the units of a PlaneMesh, with heights in z, to the user's.
struct PlaneFrame {
  Vec3 centre, east, north, up;
  double unit = 0;

  [[nodiscard]] Vec3 to_world(const Vec3& p) const {
    return centre + unit * (p.x * east + p.y * north + p.z * up);
  }
  [[nodiscard]] Vec3 to_plane(const Vec3& p) const {
    const Vec3 offset = (p - centre) / unit;
    return {dot(offset, east), dot(offset, north), dot(offset, up)};
  }
  [[nodiscard]] std::function<double(const Vec3&)> in_plane(
      const std::function<double(const Vec3&)>& size) const {
    return [*this, size](const Vec3& p) { return size ? size(to_world(p)) / unit : HUGE_VAL; };
  }
};

inline PlaneFrame frame_towards(const Vec3& centre, const Vec3& point, const Vec3& outward,
                                double unit) {
  const Vec3 north = normalized(cross(outward, point - centre));
  return {centre, cross(north, outward), north, outward, unit};
}

inline Vec3 as_vector(const PlanePoint& p) {
  return {static_cast<double>(p.x), static_cast<double>(p.y), 0};
}
inline PlanePoint as_point(const Vec3& p) { return {std::llround(p.x), std::llround(p.y)}; }

/// Adds points until the triangles have the sizes of the rule. `sizes` are those at its points.
void grow_rings(PlaneMesh& mesh, std::vector<double> sizes, SizeRule rule);

/// Appends the triangles to the left of `sides`, as seen against the unit `normal`. The sides join
/// nodes of the mesh into loops. Returns false, and appends nothing, if they cross.
[[nodiscard]] bool fill_plane(geometry::Mesh& mesh, std::span<const std::array<int, 2>> sides,
                              const Vec3& normal, const std::function<double(const Vec3&)>& size);

/// Gives the last triangles of a quadratic mesh the middle nodes that they lack.
void complete_middles(geometry::Mesh& mesh);

}  // namespace betti::meshing
