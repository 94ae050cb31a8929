#pragma once

#include <vector>

#include "meshing/poll.hpp"
#include "meshing/sizing/grading.hpp"
#include "meshing/tagged_mesh.hpp"

namespace betti::meshing {

/// A plane at `height` along the unit vector `up`.
struct Level {
  geometry::Vec3 up;
  double height = 0;

  [[nodiscard]] double above(const geometry::Vec3& point) const { return dot(point, up) - height; }
};

/// Makes edges of the mesh run along its section by a level, if it has one. Triangles change only
/// near that.
void cut_at_level(TaggedMesh& surface, const Level& level, const Poll& poll);

/// Adds a round patch of level ground as the group "ground", wide enough for the mesh and the
/// `features`. It is finest above them, and meets `asked`. Solids that reach the level are cut
/// there and closed off, so that what lies above and below it are compartments of their own. The
/// mesh is quadratic, closed, and may be empty.
void add_ground(TaggedMesh& surface, const Level& level, std::vector<SizeSample> features,
                const Grading& asked, const Poll& poll);

}  // namespace betti::meshing
