#pragma once

#include <array>

#include "curved/piece_moments.hpp"

namespace betti::kernels {

/// Integrates two curved triangles, or their sides, that touch or are close. The result depends on
/// the two parts alone.
class CurvedIntegrator {
 public:
  /// `tolerance` is the error to aim for, relative to the pair's integral of 1 / r.
  explicit CurvedIntegrator(double tolerance)
      : tolerance_(tolerance), planner_(tolerance), side_planner_(0.01 * tolerance) {}

  /// Between two flat triangles, the moments are exact only for the densities that those have.
  template <int Degree = 2>
  [[nodiscard]] Moments<Degree> integrate(const CurvedPart& test, const CurvedPart& source) const;

 private:
  template <int Degree>
  class Pair;

  double tolerance_;
  PiecePlanner planner_, side_planner_;
};

/// Its plain twin, in double precision, with `count` Gauss points along every variable. That is
/// enough only for well-shaped parts that touch, or are well apart.
template <int Degree = 2>
std::array<double, Moments<Degree>::size> plain_moments(const CurvedPart& test,
                                                        const CurvedPart& source, int count);

}  // namespace betti::kernels
