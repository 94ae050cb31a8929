#pragma once

#include <vector>

#include "engine/fields/patches.hpp"
#include "engine/fields/solution.hpp"

namespace betti::engine {

/// Per point of the Patches.
struct SurfaceStress {
  std::vector<Symmetric> stress;  ///< Total; zero on cracks.
  std::vector<Vec3> normal;       ///< Of the smooth surface that the triangles stand for.
};

/// Tangential strain comes from a quadratic fit of displacement and shape round each point, and the
/// rest of the tensor from a linear fit of traction. Both stay within the point's patch, and on a
/// flat one they are exact for linear stress, also at its edges.
SurfaceStress surface_stress(const Solution& solution, const Patches& patches);

}  // namespace betti::engine
