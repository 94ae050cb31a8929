#pragma once

#include <Eigen/Core>
#include <deque>

#include "engine/residual/close_moments.hpp"
#include "engine/residual/region_sum.hpp"
#include "engine/spaces/discretisation.hpp"

namespace betti::engine {

/// Per triangle.
using ElementFields = std::vector<elements::ElementField>;

/// The operator [-V, K + M / 2; (K + M / 2)', D] on fields of one degree more than the mesh's own,
/// in the user's units. It forms no matrix. Displacements must be continuous and zero on the rims,
/// as there are no line integrals.
class CubicOperator {
 public:
  /// `grid` must outlive it. The force rows are right on the triangles that `needs_gaps`.
  CubicOperator(const Discretisation& grid, std::vector<std::uint8_t> needs_gaps,
                const ResidualRules& rules, double spare_bytes, const Control& control);

  [[nodiscard]] ElementFields rows_of(ElementFields fields, Effort effort, const Control& control);

  /// A scalar function's part on one triangle.
  struct Part {
    int triangle;
    elements::Cubic<double> shape;
  };
  /// The entries of D between two parts whose triangles touch, or of V for a force with itself.
  [[nodiscard]] Eigen::Matrix3d stiffness(const Part& test, const Part& source) const;
  [[nodiscard]] Eigen::Matrix3d compliance(const Part& part) const;

 private:
  /// The force that is one in the grid's units, for a displacement of one.
  [[nodiscard]] double force_unit(int triangle) const;
  void remove_rigid_motions(ElementFields& fields) const;
  void add_close(const ElementFields& fields, ElementFields& rows, const Control& control) const;

  const Discretisation& grid_;
  std::vector<std::uint8_t> needs_gaps_;
  std::deque<RegionSum> regions_;
  std::optional<CloseMoments> close_;
};

}  // namespace betti::engine
