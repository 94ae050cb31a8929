#pragma once

#include <span>
#include <vector>

#include "curved/touching_rules.hpp"

namespace betti::kernels {

/// A radial rule needs most of its points for the shape functions. The kernels' part varies only as
/// much as the triangles are bent, so it is taken at a few places and interpolated, by a polynomial
/// in rho and (1 - rho) c.
struct RadialFit {
  std::span<const RadialPoint> rule;
  std::vector<RadialPoint> places;
  std::vector<float> weights;  ///< For each point of the rule, one per place.
};

inline constexpr int highest_radial_degree = 3;

/// Degree 0 has the one place rho = 1. The rule suits densities of degree 2 or 3.
const RadialFit& radial_fit(int shared, int degree, int density_degree);

}  // namespace betti::kernels
