#pragma once

#include <string>
#include <vector>

#include "meshing/poll.hpp"
#include "meshing/tagged_mesh.hpp"

namespace betti::meshing {

struct BoxSelector {
  std::string name;
  geometry::Box box;
  bool only_curved = false;  ///< It passes over plane faces.
};

/// Makes edges of the mesh run along the walls of a box, and appends the outer triangles in it to
/// the mesh's `selections`. Triangles change only near the box, and keep their faces and groups.
/// Returns the faces that it only grazes, which are neither cut nor selected.
std::vector<int> cut_box(TaggedMesh& surface, const BoxSelector& selector, const Poll& poll);

}  // namespace betti::meshing
