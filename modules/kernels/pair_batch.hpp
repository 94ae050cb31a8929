#pragma once

#include <array>
#include <span>
#include <vector>

#include "geometry/vec3.hpp"
#include "quadrature/pair_rules.hpp"

namespace betti::kernels {

/// The widest vector, in floats. Lane arrays are padded to it.
inline constexpr int max_lanes = 16;
using LaneArray = std::array<float, max_lanes>;
using LaneVector = std::array<LaneArray, 3>;

inline std::array<float, 3> narrowed(const geometry::Vec3& v) {
  return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
}

inline void put_lane(LaneVector& to, int lane, const geometry::Vec3& v) {
  const auto [x, y, z] = narrowed(v);
  to[0][lane] = x;
  to[1][lane] = y;
  to[2][lane] = z;
}

/// Pairs of triangles that share a rule, one per lane.
struct alignas(64) PairBatch {
  LaneVector offset;                ///< From the first test corner to the first source corner.
  std::array<LaneVector, 4> edges;  ///< Along test s and t, then along source s and t.
  LaneVector test_normal, source_normal;
};

/// In the order of PairIntegrals, still to be multiplied by both weights.
struct alignas(64) BatchIntegrals {
  std::array<LaneArray, 12> values;
};

/// A PairPoint in single precision: four coordinates, then its weights with the source's first.
using BatchPoint = std::array<float, 11>;
std::vector<BatchPoint> batch_rule(const quadrature::PairRule& rule);

void integrate_batch(const PairBatch& batch, std::span<const BatchPoint> rule,
                     BatchIntegrals& result);

}  // namespace betti::kernels
