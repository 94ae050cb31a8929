#pragma once

#include <array>

#include "kernels/piece_moments.hpp"

namespace betti::kernels {

/// The line-line term diverges where a rim's side meets itself. There the rim gets the core of a
/// dislocation, with this radius as a share of the side's length.
inline constexpr double core_share = 0.1;

/// Integrates two curved triangles, or their sides, that touch or are close. The result depends on
/// the two parts alone.
class CurvedIntegrator {
 public:
  /// `tolerance` is the error to aim for, relative to the pair's integral of 1 / r.
  explicit CurvedIntegrator(double tolerance) : tolerance_(tolerance), planner_(tolerance) {}

  /// Between two flat triangles, the moments are exact only for the densities that those have.
  [[nodiscard]] PairMoments integrate(const CurvedPart& test, const CurvedPart& source) const;

  /// The greatest length over distance at which the samples alone are enough.
  [[nodiscard]] double reach_of_samples() const { return planner_.reach_of(4); }

 private:
  class Pair;

  double tolerance_;
  PiecePlanner planner_;
};

/// Its plain twin, in double precision, with `count` Gauss points along every variable. That is
/// enough only for well-shaped parts that touch, or are well apart.
std::array<double, PairMoments::size> plain_moments(const CurvedPart& test,
                                                    const CurvedPart& source, int count);

}  // namespace betti::kernels
