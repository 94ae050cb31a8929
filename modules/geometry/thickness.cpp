#include "geometry/thickness.hpp"

#include <algorithm>

namespace betti::geometry {

double thickness_behind(const Mesh& mesh, const Locator& locator, int triangle, double reach,
                        const std::function<bool(int)>& bounds) {
  const CurvedTriangle shape = mesh.shape(triangle);
  const Vec3 inward = -shape.normal(centre_place);
  return locator.clearance(shape.point(centre_place), inward, reach, [&](int other) {
    return other != triangle && bounds(other) && dot(area_vector(mesh.corners(other)), inward) > 0;
  });
}

double gap_before(const Mesh& mesh, const Locator& locator, int triangle,
                  const std::function<bool(int)>& bounds) {
  const CurvedTriangle shape = mesh.shape(triangle);
  const Vec3 outward = shape.normal(centre_place);
  return locator.clearance(shape.point(centre_place), outward, HUGE_VAL, [&](int other) {
    return bounds(other) && dot(mesh.shape(other).normal(centre_place), outward) < -0.9;
  });
}

double facing_distance(const Mesh& mesh, const Locator& locator, int t, double reach,
                       double touching, const std::function<bool(int)>& counts) {
  constexpr double least_cosine = 0.9;
  const CurvedTriangle shape = mesh.shape(t);
  const Vec3 centre = shape.point(centre_place);
  const Vec3 normal = shape.normal(centre_place);
  double thickness = HUGE_VAL;
  for (const int other : locator.within(centre, reach)) {
    if (!counts(other) || std::ranges::find_first_of(mesh.triangles[t], mesh.triangles[other]) !=
                              mesh.triangles[t].end()) {
      continue;
    }
    const CurvedTriangle facing = mesh.shape(other);
    const Local place = facing.closest(centre);
    const Vec3 across = facing.point(place) - centre;
    if (norm(across) < touching) {
      return HUGE_VAL;
    }
    if (std::abs(dot(normal, across)) > least_cosine * norm(across) &&
        std::abs(dot(normal, facing.normal(place))) > least_cosine) {
      thickness = std::min(thickness, norm(across));
    }
  }
  return thickness;
}

}  // namespace betti::geometry
