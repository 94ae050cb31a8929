#pragma once

#include <array>
#include <span>
#include <vector>

#include "geometry/curved_triangle.hpp"
#include "quadrature/gauss.hpp"

/// Gauss rules for two parts of curved triangles that do not touch, however close they are. The
/// parts are halved until each is about as far from the other as it is long. Each direction then
/// gets the points that its own length needs, so slivers and thin walls stay cheap.
namespace betti::kernels {

using geometry::CurvedTriangle;
using geometry::Local;

/// A point, a segment or a quadrilateral in the reference triangle, as the bilinear image of the
/// unit square. `corners` are those of (0, 0), (1, 0), (0, 1) and (1, 1); a triangle has the first
/// and the third at its apex.
struct Piece {
  std::array<Local, 4> corners;
  int dimension = 2;

  /// The point, side or triangle between one to three corners of the reference triangle.
  static Piece between(std::span<const int> corners);
};

/// A Gauss rule on a piece. Its weights sum to the piece's share of its side or triangle.
struct PieceRule {
  Piece piece;
  std::array<int, 2> counts{1, 1};  ///< Along each direction of the square.
  int degree = 0;                   ///< If not zero, a triangle takes its symmetric rule instead.

  [[nodiscard]] int size() const;
  /// Calls visit(place, weight).
  template <class Visit>
  void for_each_point(const Visit& visit) const;
};

using RulePair = std::array<PieceRule, 2>;

inline constexpr int max_piece_points = 16;
std::span<const quadrature::LinePoint> piece_line_rule(int count);

class PiecePlanner {
 public:
  /// `tolerance` is the error to aim for in kernels like 1 / r times quadratic densities, relative
  /// to the integral of 1 / r.
  explicit PiecePlanner(double tolerance);

  struct Side {
    const CurvedTriangle& shape;
    Piece piece;
  };
  /// Overwrites `rules`. A kernel with a core is smooth at distances below `core`.
  void plan(const Side& first, const Side& second, double core, std::vector<RulePair>& rules) const;

 private:
  struct Placed;
  /// Per degree, the greatest length over distance for which it is enough.
  using Reaches = std::vector<double>;
  [[nodiscard]] static PieceRule rule_for(const Placed& placed, double gap, const Reaches& reaches);
  bool split(const Side& first, const Side& second, double least_gap,
             std::vector<RulePair>& rules) const;

  std::array<Reaches, 3> reaches_;  ///< For the tolerance, and for 4 and 16 times it.
};

template <class Visit>
void PieceRule::for_each_point(const Visit& visit) const {
  const auto& [a, b, c, d] = piece.corners;
  if (degree > 0) {
    const double share = std::abs((b.s - a.s) * (d.t - a.t) - (b.t - a.t) * (d.s - a.s));
    for (const auto& [s, t, weight] : quadrature::triangle_rule(degree)) {
      visit(Local{a.s + s * (b.s - a.s) + t * (d.s - a.s), a.t + s * (b.t - a.t) + t * (d.t - a.t)},
            share * weight);
    }
    return;
  }
  const Local twist{a.s - b.s - c.s + d.s, a.t - b.t - c.t + d.t};
  for (const auto& [v, across_weight] : piece_line_rule(counts[1])) {
    const Local start{a.s + v * (c.s - a.s), a.t + v * (c.t - a.t)};
    const Local along{b.s - a.s + v * twist.s, b.t - a.t + v * twist.t};
    const double length = piece.dimension == 0 ? 1 : std::max(std::abs(along.s), std::abs(along.t));
    for (const auto& [u, weight] : piece_line_rule(counts[0])) {
      const double share = piece.dimension < 2 ? length
                                               : 2 * std::abs(along.s * (c.t - a.t + u * twist.t) -
                                                              along.t * (c.s - a.s + u * twist.s));
      visit(Local{start.s + u * along.s, start.t + u * along.t}, share * across_weight * weight);
    }
  }
}

}  // namespace betti::kernels
