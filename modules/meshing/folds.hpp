#pragma once

#include "meshing/tagged_mesh.hpp"

namespace betti::meshing {

/// At this `least_jacobian` or below a curved triangle is mended, as it is close to folding.
inline constexpr double least_sound_jacobian = 0.05;

/// Moves middle nodes until no triangle is folded, and lists that. Nodes slide within the surface
/// where that is enough; otherwise edges are straightened, with a warning.
void mend_folds(TaggedMesh& surface);

}  // namespace betti::meshing
