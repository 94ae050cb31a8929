#pragma once

#include <functional>
#include <span>
#include <vector>

#include "geometry/mesh.hpp"
#include "kernels/block_shape.hpp"
#include "kernels/material.hpp"
#include "kernels/piece_moments.hpp"

/// Blocks of the operator between quadratic elements.
namespace betti::kernels {

/// A ball that holds a curved triangle.
struct Ball {
  explicit Ball(const CurvedTriangle& shape);

  Vec3 centre;
  double radius = 0;

  /// Whether the gap between the balls is less than `radii` times the larger radius.
  [[nodiscard]] bool is_within(double radii, const Ball& other) const {
    const Vec3 between = other.centre - centre;
    const double reach = radius + other.radius + radii * std::max(radius, other.radius);
    return dot(between, between) < reach * reach;
  }
};

/// A carrier with its functions' densities at the samples.
struct CurvedCell : Carrier {
  CurvedCell(const geometry::Mesh& mesh, const Carrier& carrier);

  CurvedTriangle shape;
  Ball ball;
  double area = 0;  ///< Zero for a side.
  /// [node][sample]. On a side these are the densities of the line integrals.
  std::array<std::array<std::array<float, 3>, elements::sample_count>, elements::max_nodes> curls{};

  [[nodiscard]] CurvedPart part() const { return {shape, side}; }
};

using MomentsOfPair = std::function<PairMoments(const CurvedCell& test, const CurvedCell& source)>;

struct CurvedBlock {
  BlockShape shape;
  std::span<const CurvedCell> tests, sources;
  /// Pairs within this many radii, and all with a side, take their moments from `close_moments`.
  /// The others need the kernels at the samples alone.
  double close_radii = 0;
  MomentsOfPair close_moments;

  [[nodiscard]] bool is_close(const CurvedCell& test, const CurvedCell& source) const {
    return test.side >= 0 || source.side >= 0 || test.ball.is_within(close_radii, source.ball);
  }
};

/// Adds to `values`.
void assemble(const CurvedBlock& block, const Material& material, float* values);

/// Its plain twin: one pair at a time, in double precision.
std::vector<double> plain_block(const CurvedBlock& block, const Material& material);

}  // namespace betti::kernels
