#pragma once

#include <vector>

#include "meshing/cracks/outline.hpp"
#include "meshing/cracks/solid_view.hpp"
#include "meshing/remesh/remesher.hpp"

namespace betti::meshing {

/// Makes edges of a remesher's mesh run where a crack meets the surface, and returns them as curves
/// that have the crack on their left. The triangles there must be no larger than the crack's
/// features, and not frozen; they are left in a poor shape. `tolerance` is that of CrackSizes.
std::vector<Curve> cut_mouths(Remesher& remesher, const Outline& outline, double tolerance,
                              const SolidView& solid);

}  // namespace betti::meshing
