#pragma once

#include <span>

#include "engine/estimate/quantity.hpp"

namespace betti::engine {

/// By how much a triangle's size should change.
struct Shrinking {
  double factor = 1;
  bool is_local = false;  ///< An error at its own place calls for that, and not only one afar.
};

/// Per triangle: the factor on its size that should bring all errors down to `accuracy`. The error
/// of a triangle that is `singular` falls slowly, but only a line of triangles multiplies there.
std::vector<Shrinking> size_factors(std::span<const Quantity> quantities,
                                    std::span<const std::uint8_t> singular, double accuracy);

}  // namespace betti::engine
