#pragma once

#include <Eigen/SparseCore>
#include <span>
#include <vector>

#include "krylov/coarse_spaces.hpp"
#include "krylov/dense_solver.hpp"

namespace betti::krylov {

/// A dense matrix A = N + F, as far as the preconditioner needs it. N is sparse, and F is smooth.
/// Each rank gives its terms of any row of the blocks, and its own rows of the rest.
struct MultilevelInput {
  std::vector<DenseSolver<float>> subdomain_solvers;  ///< Of N's diagonal blocks.
  std::vector<FloatRow> near_times_basis;             ///< N B, on level 0.
  Blocks coarse_near;                                 ///< B' N B
  /// Per level from 1 on: rough blocks of F between the units that first separate there.
  std::vector<Blocks> far;
  Matrix far_times_modes;  ///< Exact, for the rigid modes.
  /// Strong entries of N between subdomains that join two fields, or empty. They make the
  /// smoother's eigenvalues complex, and a second pass over them brings those back near the real
  /// axis.
  Eigen::SparseMatrix<double, Eigen::RowMajor> between_subdomains;
  bool symmetric = true;
  /// Whether coarse levels take steps of GMRES. With rich spaces, one cycle is as good.
  bool iterates = true;
};

/// A multiplicative multilevel preconditioner that never applies A. With B the basis of the next
/// level, each level solves there for c and then smooths subdomain by subdomain:
///   z = B c + N_subdomain^-1 (I - B B') (r - N B c).
/// F B c is left out because it lies nearly in the range of B. The coarse matrices are corrected
/// until they act on the six modes exactly as A does, which slender bodies need.
class Multilevel {
 public:
  Multilevel(std::vector<CoarseLevel> spaces, MultilevelInput input);

  /// On the rank's own unknowns. Not linear: coarse levels take a few steps of GMRES.
  void apply(std::span<const double> residual, std::span<double> result) const;

 private:
  struct Level {
    Panels near;   ///< All blocks between this level's units.
    Panels fresh;  ///< Those that no finer level has.
    std::vector<DenseSolver<double>> subdomain_solvers;
    Vector balance;  ///< The weights of the residual that GMRES minimises.
    int steps = 0;   ///< Of GMRES; none means one cycle.
  };

  Matrix finish_finest_level(MultilevelInput& input);
  void correct_coarse_levels(std::vector<Blocks>& fresh, const Matrix& image, bool symmetric);
  void finish_coarse_levels(std::vector<Blocks> fresh, bool iterates);
  [[nodiscard]] Vector with_beyond(std::size_t level, const Panels& blocks, const Vector& x) const;
  [[nodiscard]] Vector cycle(std::size_t level, const Vector& residual) const;
  [[nodiscard]] Vector solve(std::size_t level, const Vector& residual) const;

  std::vector<CoarseLevel> spaces_;
  std::vector<DenseSolver<float>> subdomain_solvers_;
  std::vector<Panel> near_times_basis_;
  Eigen::SparseMatrix<double, Eigen::RowMajor> between_subdomains_;
  Columns near_modes_, near_unknowns_;  ///< The columns of those two.
  std::vector<Level> levels_;
  std::size_t top_level_ = 1;
  DenseSolver<double> top_solver_;
};

}  // namespace betti::krylov
