#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "curved/piece_moments.hpp"
#include "geometry/mesh.hpp"
#include "kernels/block_shape.hpp"
#include "kernels/material.hpp"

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

/// A triangle, or one of its sides, with its functions' densities at the samples.
struct CurvedElement {
  using Vector = std::array<float, 3>;
  using AtSamples = std::array<Vector, elements::sample_count>;

  explicit CurvedElement(const CurvedPart& of_part);

  CurvedPart part;
  Ball ball;
  /// The ball's centre, rounded, and what that has left. Tiny neighbours need both parts.
  std::array<Vector, 2> centre{};
  double area = 0;      ///< Zero for a side.
  AtSamples offsets{};  ///< From the centre of the ball.
  AtSamples area_vectors{};
  /// Per node. On a side these are the densities of the line integrals.
  std::array<AtSamples, elements::max_nodes> curls{};
  /// A flat triangle's curls are linear, so their values at its corners say it all.
  bool is_flat = false;
  std::array<std::array<Vector, 3>, elements::max_nodes> corner_curls{};
};

/// Two triangles are unequal if the ratio of their radii exceeds this. Single precision then leaves
/// about 0.1% in the small one's stress, so unequal_pairs.hpp takes over.
inline constexpr double unequal_ratio = 1000;

inline bool are_unequal(const CurvedElement& a, const CurvedElement& b) {
  const auto [small, large] = std::minmax(a.ball.radius, b.ball.radius);
  return a.part.side < 0 && b.part.side < 0 && large > unequal_ratio * small;
}

struct CurvedCell : Carrier {
  const CurvedElement* element = nullptr;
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
    return test.side >= 0 || source.side >= 0 ||
           test.element->ball.is_within(close_radii, source.element->ball);
  }
};

/// Adds to `values`.
void assemble(const CurvedBlock& block, const Material& material, float* values);

/// Its plain twin: one pair at a time, in double precision.
std::vector<double> plain_block(const CurvedBlock& block, const Material& material);

}  // namespace betti::kernels
