#pragma once

#include <functional>

#include "meshing/tagged_mesh.hpp"

namespace betti::meshing {

/// Calls `make` until its mesh is fine enough for its thin walls, and neither crosses
/// itself nor had to be straightened much; or a few times at most. It lists the samples that were
/// added.
/// With contacts, a gap or an overlap between two solids is no wall.
TaggedMesh with_walls_resolved(Grading grading, double size_per_thickness, bool has_contacts,
                               const std::function<TaggedMesh(const Grading&)>& make);

}  // namespace betti::meshing
