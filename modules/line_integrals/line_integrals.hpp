#pragma once

#include <cstdint>

#include "flat/cell.hpp"

/// The integrals behind the rim terms of K and D. Contracted with the cells' curls, as those of two
/// triangles are, they give both line terms of K and the surface-line, line-surface and line-line
/// terms of D.
namespace betti::line_integrals {

/// For a collocation point at an end of the edge, where the integral diverges.
enum class EndRule : std::uint8_t { paget, gauss };

/// At least one of the cells is an edge. Accurate to about 1e-9 at any distance up to some hundred
/// edge lengths.
kernels::PairIntegrals integrate(const kernels::Cell& test, const kernels::Cell& source,
                                 EndRule end_rule = EndRule::paget);

}  // namespace betti::line_integrals
