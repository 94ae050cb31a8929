#pragma once

#include <string>
#include <vector>

#include "engine/fields/solution.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// The share of an open front's length, at each end, in which the surface changes its singularity.
inline constexpr double boundary_layer_share = 0.03;

/// Per crack, by condition and then by the x, y and z of its centre: the opening, and the stress
/// intensity factors and J along its fronts. Warns if a crack's faces pass
/// through each other, or if it is too coarse for the factors.
std::vector<CrackResult> crack_results(const Solution& solution,
                                       std::vector<std::string>& warnings);

}  // namespace betti::engine
