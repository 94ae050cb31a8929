#pragma once

#include "engine/estimate/singularities.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// In magnitude, on the surface.
double greatest_mean_stress(const Results& results);

/// Finds the peaks of `results.stress` and of displacement, and warns if the first lies where the
/// exact stress is infinite. The jump across a crack counts only where there is no other surface.
void find_peaks(const Solution& solution, const Patches& patches, Results& results);

/// A von Mises stress below this may be no more than error: in a rigid motion, or under even
/// pressure.
double noise_stress(const Solution& solution, const Results& results);

}  // namespace betti::engine
