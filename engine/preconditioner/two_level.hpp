#pragma once

#include <memory>
#include <optional>

#include "engine/preconditioner/direct_solver.hpp"
#include "engine/preconditioner/subdomain_spaces.hpp"
#include "krylov/panels.hpp"

namespace betti::engine {

/// The preconditioner of a dense symmetric matrix A. With the subdomains' smooth functions B, it
/// solves B' A B c = B' r exactly, and then the rest on overlapping patches (restricted Schwarz):
///   z = B c + A_patch^-1 (I - B B') (r - A B c).
/// Of A B it keeps the blocks between neighbours; the others lie nearly in the range of B.
class TwoLevel {
 public:
  /// `wide_columns` are A's columns for the unknowns of rigid faces.
  TwoLevel(const Layout& layout, const DenseMatrix& matrix, const krylov::Matrix& wide_columns,
           const Control& control);

  void apply(std::span<const double> residual, std::span<double> result) const;

  static double bytes_for(double unknowns);

 private:
  class Products;

  void number_coarse_unknowns();
  void add_coarse(int row, int column, const Eigen::MatrixXf& block);

  const Unknowns& unknowns_;
  std::vector<SubdomainSpace> subdomains_;
  krylov::Partition coarse_;
  std::vector<int> places_;  ///< Of the coarse unknowns in their factors. Tractions come first.
  std::optional<kernels::SymmetricFactors<float>> coarse_factors_;
  std::vector<krylov::Panel> times_basis_;
  std::vector<std::unique_ptr<BlockSolver<float>>> patches_;
};

}  // namespace betti::engine
