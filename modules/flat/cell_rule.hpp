#pragma once

#include <array>

#include "flat/cell.hpp"
#include "quadrature/gauss.hpp"

namespace betti::kernels {

inline constexpr int coarse_points = 3;
inline constexpr int fine_points = 7;

/// A coarse rule and then a fine one, for geometry::point_at on a cell's corners. An edge's weights
/// carry its shape function, and a point's are all one.
using CellRule = std::array<quadrature::TrianglePoint, coarse_points + fine_points>;

const CellRule& cell_rule(CellKind kind);

}  // namespace betti::kernels
