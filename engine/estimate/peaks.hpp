#pragma once

#include "engine/fields/patches.hpp"
#include "engine/fields/solution.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// Finds the peaks of `results.stress` and of displacement, and warns if the first lies where the
/// exact stress is infinite. The jump across a crack counts only where there is no other surface.
void find_peaks(const Solution& solution, const Patches& patches, Results& results);

}  // namespace betti::engine
