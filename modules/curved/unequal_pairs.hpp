#pragma once

#include <Eigen/Core>
#include <optional>

#include "curved/curved_block.hpp"

/// Pairs of a small and a far larger triangle.
///
/// The curls of a small shape function sum to zero, so its entries are small differences between
/// the integrals of its triangles. An error that varies from one of those to the next is magnified
/// by the ratio of the sizes. So here the error of quadrature varies smoothly with the position of
/// the small triangle, and the sums are in double precision.
namespace betti::kernels {

/// The PairMoments with the small triangle as the test: [its sample][channel], and then by the
/// large one's samples.
struct UnequalMoments {
  using BySample = Eigen::Array<double, elements::sample_count, 1>;

  std::array<std::array<BySample, moment_channels>, elements::sample_count> values;

  static UnequalMoments widened(const PairMoments& moments);
};

/// The large triangle is quartered towards each sample of the small one. From `close_radii` of a
/// piece outwards, the sum of its quarters fades into its own rule. Empty if the small triangle is
/// too close for its samples to describe the kernels.
std::optional<UnequalMoments> unequal_moments(const CurvedElement& small,
                                              const CurvedElement& large, double close_radii);

/// Adds the pairs of a block that `are_unequal`.
void add_unequal_pairs(const CurvedBlock& block, const Material& material, float* values);

}  // namespace betti::kernels
