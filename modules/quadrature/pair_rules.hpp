#pragma once

#include <array>
#include <vector>

namespace betti::quadrature {

/// One kernel evaluation for a test and a source triangle, each point as (1 - s - t, s, t).
///
/// The singular rules integrate their radial variables exactly, so a weight depends on how the
/// kernel scales. An integral is the weighted sum times both areas.
struct PairPoint {
  double test_s = 0, test_t = 0, source_s = 0, source_t = 0;
  double weight = 0;                       ///< For kernels that scale as 1/r.
  std::array<double, 3> test_weights{};    ///< For 1/r^2 times a test shape function.
  std::array<double, 3> source_weights{};  ///< For 1/r^2 times a source shape function.
};

using PairRule = std::vector<PairPoint>;

/// For triangles that do not touch: the product of two rules of that degree.
PairRule product_rule(int degree);

/// Sauter and Schwab's rule for triangles whose first `shared` corners (1, 2 or 3) coincide, with
/// `count` Gauss points for each angle.
PairRule sauter_schwab_rule(int shared, int count);

/// Duffy's rule for a test point at (s, t) of the source triangle, with `count` points per edge.
PairRule duffy_rule(double s, double t, int count);

}  // namespace betti::quadrature
