#pragma once

#include <Eigen/Core>
#include <span>

#include "engine/operators/local_terms.hpp"

namespace betti::engine {

/// From values at the samples of a face to the coefficients of its continuous shapes. It gives
/// those back exactly for any field that the shapes can take.
class Projection {
 public:
  struct Element {
    std::array<int, 6> points;
    Eigen::MatrixXd shapes;  ///< Per point and sample. Samples are numbered element by element.
    Eigen::VectorXd areas;   ///< Per sample.
  };

  /// Dual functions alone fit each element by itself. Their transpose turns an uneven pressure into
  /// a load with ripples, which only a mesh that matches does not feel. So for `other_meshes` the
  /// fit is over the whole face, as far as that reaches.
  Projection(std::span<const Element> elements, int point_count, bool other_meshes);

  /// Each column of `sampled` is a field.
  [[nodiscard]] SparseMatrix of(const SparseMatrix& sampled) const;

 private:
  SparseMatrix dual_, moments_, mass_;
  SparseMatrix inverse_;  ///< Of the mass, without its small entries. It may have no rows.
};

}  // namespace betti::engine
