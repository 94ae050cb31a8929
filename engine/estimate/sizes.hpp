#pragma once

#include <span>

#include "engine/estimate/quantity.hpp"

namespace betti::engine {

/// Per triangle: the factor on its size that should bring all errors down to `accuracy`. The error
/// of a triangle that is `singular` falls slowly, but only a line of triangles multiplies there.
std::vector<double> size_factors(std::span<const Quantity> quantities,
                                 std::span<const std::uint8_t> singular, double accuracy);

}  // namespace betti::engine
