#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "flat/cell_rule.hpp"
#include "flat/close_pairs.hpp"
#include "kernels/block_shape.hpp"

namespace betti::kernels {

/// Distances from a cell's centre to the other cell, in radii of the first, that choose its rule.
struct RuleDistances {
  double close = 2.2;  ///< Below it the pair is a ClosePair.
  double far = 6;      ///< Above it three points do, and below it seven.

  bool operator==(const RuleDistances&) const = default;
};

/// on_rows += block at_columns, and on_columns += block' at_rows unless those two are empty.
struct BlockProducts {
  std::span<const Vec3> at_columns;
  std::span<Vec3> on_rows;
  std::span<const Vec3> at_rows;
  std::span<Vec3> on_columns;
};

/// The cells of one block, laid out for vector code. Neighbours in `sources` should lie together.
class BlockKernel {
 public:
  BlockKernel(std::span<const Cell> tests, std::span<const Cell> sources, RuleDistances distances);

  /// Without their values.
  [[nodiscard]] std::vector<ClosePair> close_pairs() const;

  /// Adds to `block`, unless it is null. `close` is the list above, with its values. Traction slots
  /// past the shape get no entries.
  ///
  /// The same integrals give `products`, with the values in traction slots alone, which must be of
  /// moderate size. One costs a fraction of those slots' entries.
  void assemble(const Material& material, const BlockShape& shape, std::span<const ClosePair> close,
                float* block, std::span<const BlockProducts> products = {}) const;

  /// Over the cells of the other side: their traction times the dyad, its trace, and each layer.
  using TractionSums = std::array<Vec3, 5>;
  struct CellTractions {
    std::vector<std::array<float, 3>> given;
    std::vector<TractionSums> sums;
  };
  struct Load {
    CellTractions tests, sources;
  };

  static constexpr int points = coarse_points + fine_points;

  /// Positions are relative to the first test cell, so that single precision resolves them.
  template <class Value>
  struct Samples {
    std::array<Value, 3> centre, normal;
    Value radius;
    std::array<std::array<Value, 3>, points> position;
    std::array<Value, points> weight;
  };
  struct alignas(64) SourceLanes : Samples<LaneArray> {};

  struct Layout {
    std::span<const Cell> tests, sources;
    std::vector<Samples<float>> test_samples;
    std::vector<SourceLanes> source_samples;
    std::array<std::array<float, 3>, points> shapes{};  ///< Of a triangle, at its points.
    RuleDistances distances;
  };

 private:
  void sweep(const Material& material, const BlockShape& shape, std::span<const ClosePair> close,
             float* block, std::span<Load> loads) const;

  Layout layout_;
};

/// The plain twin of BlockKernel: one pair at a time, in double precision, from any integrals.
std::vector<double> plain_block(
    const Material& material, const BlockShape& shape, std::span<const Cell> tests,
    std::span<const Cell> sources,
    const std::function<PairIntegrals(const Cell&, const Cell&)>& integrate);

}  // namespace betti::kernels
