#pragma once

#include <functional>
#include <vector>

#include "geometry/topology.hpp"

namespace betti::engine {

/// geometry::check_and_orient, with the refusals that cracks add. It remembers the last mesh that
/// passed, as a new load case brings the same one again.
class MeshCheck {
 public:
  geometry::Topology check_and_orient(geometry::Mesh& mesh, const std::vector<bool>& is_crack);

 private:
  geometry::Mesh given_, oriented_;
  std::vector<bool> is_crack_;
  geometry::Topology topology_;
};

/// Throws InputError if two triangles that count meet anywhere but in the nodes that they share.
void refuse_touching(const geometry::Mesh& mesh, const std::function<bool(int, int)>& counts);

/// What to add to the refusal of a mesh, if a crack is to blame.
inline constexpr const char* plain_cracks_only =
    "A crack that branches or meets another crack is not supported. Each must be a separate open "
    "sheet, wholly inside the solid or with a mouth along edges of the surface's triangles.";

}  // namespace betti::engine
