#pragma once

#include "engine/spaces/discretisation.hpp"

namespace betti::engine {

/// Per triangle of `grid`, the same one of `former`, or -1. A triangle has stayed if its nodes and
/// its region have, so an integral that is kept can never be that of another shape.
std::vector<int> stayed_triangles(const Discretisation& former, const Discretisation& grid);

/// Integrals serve until a mesh needs its quadrature this much finer than theirs was.
inline constexpr double most_tightening = 1.5;

}  // namespace betti::engine
