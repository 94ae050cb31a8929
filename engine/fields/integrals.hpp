#pragma once

#include "engine/fields/solution.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// Fills in the forces per condition, the imbalance, the volume and the strain energy, and warns if
/// the imbalance shows a coarse mesh.
void integrate_loads(const Solution& solution, Results& results);

}  // namespace betti::engine
