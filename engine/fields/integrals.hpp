#pragma once

#include "engine/fields/solution.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// Fills in the forces per condition and joint, the imbalance, the volume and the strain energy,
/// and warns of a large imbalance. Returns the energy that errors should be measured against: the
/// strain energy, or in an infinite solid that of the remainder.
double integrate_loads(const Solution& solution, Results& results);

}  // namespace betti::engine
