#pragma once

#include <doctest/doctest.h>
#include <hwy/targets.h>

#include <random>
#include <span>
#include <vector>

#include "flat/block.hpp"

namespace betti::support {

using geometry::Corners;
using geometry::Vec3;

/// Two open triangles whose operators were computed by an independent dense implementation.
struct ReferencePair {
  kernels::Material material{1.3, 0.7};
  Corners test{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}};
  Corners source{{{2, 0.5, 1}, {2.5, 1.5, 1.2}, {1.8, 1, 2}}};
  Corners v{{{1, 2, -1}, {0.5, -1, 2}, {3, 0, 1}}};
  Corners u{{{2, -1, 1}, {0, 1, 3}, {-1, 2, 0.5}}};
  kernels::BlockShape shape{3, 1, 4};

  /// The integral of K u over the test triangle.
  [[nodiscard]] Vec3 double_layer(const std::vector<double>& block) const {
    return row_times_u(block, shape.first_traction_row());
  }
  /// <D u, v>
  [[nodiscard]] double hypersingular(const std::vector<double>& block) const {
    return dot(v[0], row_times_u(block, 0)) + dot(v[1], row_times_u(block, 1)) +
           dot(v[2], row_times_u(block, 2));
  }
  [[nodiscard]] Vec3 row_times_u(const std::vector<double>& block, int row) const {
    Vec3 sum;
    for (int entry = 0; entry < 27; ++entry) {
      const int i = entry % 3;
      const int j = entry / 3 % 3;
      sum[i] += block[shape.index(row, i, entry / 9, j)] * u[entry / 9][j];
    }
    return sum;
  }
};

/// A triangle whose nodes have the slots 0 to 2.
inline kernels::Cell slotted_triangle(const Corners& corners, int traction_slot) {
  kernels::Cell cell = kernels::triangle_cell(corners);
  cell.node_slots = {0, 1, 2};
  cell.traction_slot = traction_slot;
  return cell;
}

inline Vec3 random_vector(std::mt19937& random) {
  std::uniform_real_distribution<double> value(-1, 1);
  return {value(random), value(random), value(random)};
}

/// Runs `check` with each instruction set that this machine has.
template <class Check>
void for_each_vector_target(const Check& check) {
  for (auto targets = hwy::SupportedTargets(); targets != 0; targets &= targets - 1) {
    hwy::SetSupportedTargetsForTest(targets);
    CAPTURE(targets);
    check();
    hwy::SetSupportedTargetsForTest(0);
  }
}

}  // namespace betti::support
