#pragma once

#include <optional>
#include <utility>

#include "engine/fields/solution.hpp"

namespace betti::engine {

/// Across a needle, as on a sliver face, the slope of the displacement is mostly its error over the
/// needle's width. Where the surface and its load go on smoothly, this gives the nearest place of a
/// far wider triangle, whose gradient stands in. Empty elsewhere.
std::optional<std::pair<int, geometry::Local>> place_beside_needle(const Solution& solution,
                                                                   int triangle,
                                                                   geometry::Local at);

}  // namespace betti::engine
