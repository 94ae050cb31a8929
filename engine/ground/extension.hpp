#pragma once

#include <functional>
#include <span>

#include "geometry/mesh.hpp"

namespace betti::engine {

/// The mean point of a closed line of nodes, by length. A ground's level passes through its rim's.
geometry::Vec3 loop_centre(const geometry::Mesh& mesh, std::span<const int> loop);

/// The regular polygon at which added ground ends.
struct Horizon {
  /// In radii of the mesh. Holding the ground there lowers the displacement at the rim by about
  /// 1 / reach.
  double reach = 500;
  int corners = 8;
  /// If not empty, a bound on the size of triangles near a point.
  std::function<double(const geometry::Vec3&)> size_limit{};
};

/// Appends the ground beyond `rim`, in triangles that grow geometrically out to the horizon. It
/// starts at the rim's heights, and is level from three radii on.
///
/// `rim` has corner nodes, and runs counter-clockwise about the unit vector `outward`. The new
/// triangles do not depend on the mesh's numbering. Throws InputError if the rim, seen along
/// `outward`, crosses itself.
void extend_ground(geometry::Mesh& mesh, std::span<const int> rim, const geometry::Vec3& outward,
                   const Horizon& horizon = {});

/// Flat triangles of about the given size that fill a level, regular polygon. Its corners run
/// counter-clockwise about `outward`, and become the first nodes.
geometry::Mesh level_disc(std::span<const geometry::Vec3> corners, const geometry::Vec3& outward,
                          const std::function<double(const geometry::Vec3&)>& size);

}  // namespace betti::engine
