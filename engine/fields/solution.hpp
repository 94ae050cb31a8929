#pragma once

#include "engine/model/background.hpp"

namespace betti::engine {

/// A solved problem, in its Model's numbering.
struct Solution {
  const Problem& problem;
  const Model& model;
  const Background& background;
  BoundaryValues remainder;  ///< The total field without the background.
  BoundaryValues total;
};

/// The value inside a triangle of a field that is linear on it.
inline Vec3 interpolated(const std::vector<Vec3>& nodal, const geometry::Triangle& triangle,
                         const std::array<double, 3>& weights) {
  return weights[0] * nodal[triangle[0]] + weights[1] * nodal[triangle[1]] +
         weights[2] * nodal[triangle[2]];
}

}  // namespace betti::engine
