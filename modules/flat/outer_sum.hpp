#pragma once

#include <array>
#include <vector>

#include "flat/cell.hpp"

namespace betti::kernels {

/// Quadrature points on a test triangle, by coordinate.
struct OuterPoints {
  std::array<std::vector<double>, 3> positions;
  std::vector<double> weights;

  void add(const Vec3& x, double weight) {
    positions[0].push_back(x.x);
    positions[1].push_back(x.y);
    positions[2].push_back(x.z);
    weights.push_back(weight);
  }
};

/// The weighted sum of the source's closed forms over the points, which it uses up. This is vector
/// code, and `point_integrals` is its plain twin.
PairIntegrals sum_closed_forms(const Cell& test, const Cell& source, OuterPoints& points);

}  // namespace betti::kernels
