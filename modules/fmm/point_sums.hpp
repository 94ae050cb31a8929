#pragma once

#include <span>
#include <vector>

#include "dense/aligned.hpp"
#include "fmm/basis.hpp"

namespace betti::fmm {

/// Rows of sums of a box's polynomials over weighted points: the moments of some functions. The
/// polynomials are formed in registers, which is several times faster than storing their values.
class PointSums {
 public:
  PointSums(const Basis& basis, const Cluster& box, int rows);

  /// Adds to each of `rows` its weights times the polynomials. The weights go row by row.
  void add(std::span<const Vec3> points, std::span<const int> rows,
           std::span<const double> weights);
  /// Writes the rows from `first` on, each `stride` long, until `to` is full.
  void write(int first, std::span<float> to) const;

 private:
  const Basis& basis_;
  const Cluster& box_;
  std::vector<TermTile> tiles_;
  std::vector<int> places_;  ///< Of each term in a row.
  std::ptrdiff_t length_ = 0;
  kernels::Aligned<double> sums_;
  std::vector<AxisValues> axes_;
  kernels::Aligned<double> room_;
};

}  // namespace betti::fmm
