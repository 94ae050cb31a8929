#pragma once

#include <Eigen/Core>
#include <deque>

#include "engine/operators/close_moments.hpp"
#include "engine/residual/region_sum.hpp"
#include "engine/spaces/discretisation.hpp"

namespace betti::engine {

/// Per triangle.
using ElementFields = std::vector<elements::ElementField>;

/// The tolerance of the quadratic residual's rules, over that of the matrix's.
inline constexpr double finer_than_matrix = 0.25;

/// For a job that asks for this accuracy.
ResidualRules residual_rules(const Discretisation& grid, double of_job);

/// The close pairs' integrals depend on the shape alone, so all operators on one mesh share them.
struct SharedMoments {
  ResidualRules rules;  ///< The first operator chooses them, unless they are set.
  CloseMoments moments{};
  bool is_current = false;  ///< Else the moments are those of an earlier mesh, if any.
};

/// The rows of the mesh's own functions, as BoundaryValues::residual has them.
std::vector<Vec3> own_rows(const geometry::Mesh& mesh, const ElementFields& rows);

/// The operator [-V, K + M / 2; (K + M / 2)', D] on fields of one degree more than the mesh's own,
/// in the user's units. It forms no matrix. Displacements must be continuous and zero on the rims,
/// as there are no line integrals.
class CubicOperator {
 public:
  /// `grid` and `shared` must outlive it. The force rows are right on the triangles that
  /// `needs_gaps`.
  CubicOperator(const Discretisation& grid, std::vector<std::uint8_t> needs_gaps, double accuracy,
                double spare_bytes, SharedMoments& shared, const Control& control);

  [[nodiscard]] ElementFields rows_of(ElementFields fields, Effort effort, const Control& control);
  /// The same, as far as those potentials give them.
  [[nodiscard]] ElementFields rows_of(ElementFields fields, kernels::Sought sought, Effort effort,
                                      const Control& control);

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
  void add_close(const ElementFields& fields, bool only_gaps, ElementFields& rows,
                 const Control& control) const;
  void add_layers(const ElementFields& fields, kernels::Sought sought, Effort effort,
                  ElementFields& rows, const Control& control);
  void find_false_gaps(const Control& control);

  const Discretisation& grid_;
  std::vector<std::uint8_t> needs_gaps_;
  /// Per triangle: the error of its force rows for a unit shift. Found at the first need.
  std::vector<elements::Cubic<double>> false_gaps_;
  std::deque<RegionSum> regions_;
  const CloseMoments* close_ = nullptr;
};

}  // namespace betti::engine
