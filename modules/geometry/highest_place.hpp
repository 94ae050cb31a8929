#pragma once

#include <algorithm>
#include <utility>

#include "geometry/curved_triangle.hpp"

namespace betti::geometry {

/// The place of a triangle where `value` is greatest: on a lattice, and then on ever finer ones
/// round the best place.
template <class Value>
std::pair<Local, double> highest_place(const Value& value) {
  constexpr int reach = 3;
  std::pair best{Local{0.5, 0.5}, -HUGE_VAL};
  for (double step = 0.5 / reach; step > 2e-3; step /= reach) {
    const Local centre = best.first;
    for (int k = 0; k < (2 * reach + 1) * (2 * reach + 1); ++k) {
      const int i = k / (2 * reach + 1) - reach;
      const int j = k % (2 * reach + 1) - reach;
      const Local at{centre.s + i * step, centre.t + j * step};
      if (std::ranges::min(at.weights()) > -1e-9) {
        best = std::max(best, {at, value(at)},
                        [](const auto& a, const auto& b) { return a.second < b.second; });
      }
    }
  }
  return best;
}

}  // namespace betti::geometry
