#pragma once

#include <array>
#include <vector>

#include "fmm/basis_lanes.hpp"
#include "geometry/cluster_tree.hpp"

namespace betti::fmm {

using geometry::Cluster;
using geometry::Vec3;

/// Supports may leave their box by this share of its side.
inline constexpr double max_overhang = 0.3;
/// A box's polynomials live on a cube this much larger. Little of any support lies beyond it.
inline constexpr double stretch = 1.08;

inline double inverse_half_width(const Cluster& box) { return 2 / (stretch * box.side); }

/// The products U_i(x) U_j(y) U_k(z) of Chebyshev polynomials on a box. The second kind weighs the
/// box nearly evenly, so its error averages out over a smooth density. Of the order^3 products,
/// those outside a ball in (i, j, k) add no accuracy and are left out.
///
/// A multipole expansion holds a source's integrals against them, and a local expansion a field's
/// coefficients, so each operation on one is the transpose of that on the other. Both are `stride`
/// long per channel.
class Basis {
 public:
  using Degrees = std::array<int, 3>;

  explicit Basis(int order);

  [[nodiscard]] int order() const { return order_; }
  [[nodiscard]] int size() const { return static_cast<int>(terms_.size()); }
  [[nodiscard]] int stride() const { return stride_; }
  [[nodiscard]] const Degrees& degrees(int term) const { return terms_[term]; }
  [[nodiscard]] int term(const Degrees& d) const {
    return term_of_[(d[0] * order_ + d[1]) * order_ + d[2]];
  }

  /// `stride` of them.
  [[nodiscard]] std::span<const TermNeighbours> neighbours() const { return neighbours_; }

  /// Writes the first `order` values of each axis.
  void evaluate_axes(const Cluster& box, const Vec3& point, AxisValues& axes) const;
  /// Writes `size` values.
  void evaluate(const Cluster& box, const Vec3& point, double* values) const;

  /// M2M and L2L, one axis at a time. They add to the result, and are exact.
  void add_to_parent(const Cluster& child, int channels, const double* from, double* to) const;
  void add_to_child(const Cluster& child, int channels, const double* from, double* to) const;

 private:
  [[nodiscard]] TermNeighbours neighbours_of(int index) const;
  [[nodiscard]] AxisLines lines_along(int axis) const;
  [[nodiscard]] std::array<AxisMap, 3> shifts_of(const Cluster& child) const;

  int order_;
  int stride_ = 0;
  std::vector<Degrees> terms_;
  std::vector<int> term_of_;
  /// Each overwrites the excess of the one before. The last few terms have none.
  std::vector<TermBlock> blocks_;
  std::array<AxisLines, 3> lines_;
  std::array<AxisMap::Matrix, 2> shifts_;  ///< By half.
  std::vector<TermNeighbours> neighbours_;
};

/// U_0(x) to U_(count - 1)(x).
void chebyshev_values(double x, int count, double* values);

/// A root of U_count. The interpolant's coefficient of U_k is the sum of weights[k] f(x).
struct ProjectionPoint {
  double x;
  std::vector<double> weights;
};
std::vector<ProjectionPoint> projection_rule(int count);

}  // namespace betti::fmm
