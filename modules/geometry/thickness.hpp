#pragma once

#include <functional>

#include <functional>

#include "geometry/locator.hpp"

/// How thick a wall is at a triangle. `locator` is that of `mesh`.
namespace betti::geometry {

/// How far the solid reaches behind the centre of a triangle, up to `reach`. Normals point out of
/// the solid, and `bounds` says which triangles can be the wall's other face.
double thickness_behind(const Mesh& mesh, const Locator& locator, int triangle, double reach,
                        const std::function<bool(int)>& bounds);

/// The same for the empty space before it, up to a face that is within 25 degrees of parallel.
double gap_before(const Mesh& mesh, const Locator& locator, int triangle,
                  const std::function<bool(int)>& bounds);

/// For a mesh that is not oriented yet, so it measures a gap as it does a wall: from the centre of
/// triangle t to the nearest other that lies straight over or under it, within `reach`. A face that
/// is nearer than `touching` is a joint, and the distance is then infinite.
double facing_distance(const Mesh& mesh, const Locator& locator, int t, double reach,
                       double touching, const std::function<bool(int other)>& counts);

}  // namespace betti::geometry
