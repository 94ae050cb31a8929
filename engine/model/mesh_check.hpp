#pragma once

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

}  // namespace betti::engine
