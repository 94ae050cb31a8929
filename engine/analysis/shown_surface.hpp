#pragma once

#include "engine/fields/surface_stress.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// Fills in the mesh of `results` and its fields, without the ground that the engine has added.
void copy_surface(const Solution& solution, const Patches& patches, const SurfaceStress& stress,
                  Results& results);

}  // namespace betti::engine
