#pragma once

#include "meshing/tagged_mesh.hpp"

namespace betti::meshing {

/// Three nodes in a row on a curved face make a sliver that stands at an angle to the surface, and
/// would be taken for a crease. This flips its long edge, if that leaves fewer creases. A face that
/// is no more than such slivers goes with them. Returns an oriented mesh; throws InputError for a
/// defect.
TaggedMesh without_caps(TaggedMesh source);

}  // namespace betti::meshing
