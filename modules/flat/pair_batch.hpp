#pragma once

#include <array>
#include <span>
#include <vector>

#include "dense/lane_arrays.hpp"
#include "quadrature/pair_rules.hpp"

namespace betti::kernels {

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
