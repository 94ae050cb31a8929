#pragma once

#include <functional>
#include <vector>

#include "engine/operators/strip.hpp"
#include "engine/preconditioner/coarse_tree.hpp"
#include "engine/preconditioner/strip_runs.hpp"
#include "krylov/multilevel.hpp"

namespace betti::engine {

/// Takes from each part of the near matrix N, as it is assembled, what the preconditioner needs:
/// the factors of its diagonal blocks, and its product with the coarse basis B.
class CoarseNear {
 public:
  CoarseNear(const Unknowns& unknowns, const Layout& layout, const CoarseTree& coarse,
             krylov::MultilevelInput& input);

  /// A visitor's step, for a strip of active items. It passes over the wide unknowns.
  std::function<void()> take(const Strip& strip);
  /// A sparse part of N. It passes over the wide unknowns too.
  void take(const SparseMatrix& local);
  /// The whole matrix's columns for the wide unknowns, which are its rows as well. They have
  /// the own unknowns.
  void take_wide_columns(const krylov::Matrix& columns);
  void factor_subdomains();

 private:
  [[nodiscard]] Eigen::MatrixXf own_block(const Strip& strip, const StripRun& rows,
                                          const StripRun& own) const;
  /// A block of N B, and what B' makes of it.
  struct Term {
    int row, column;
    Eigen::MatrixXf fine;
    krylov::Matrix coarse;
  };

  [[nodiscard]] Term term_of(int row, int column, const krylov::Matrix& block) const;
  void add(const Term& term);
  void add_own_block(int subdomain, Eigen::MatrixXf block);

  const Layout& layout_;
  const Unknowns& unknowns_;
  const krylov::CoarseLevel& space_;
  std::vector<Eigen::MatrixXf> own_blocks_;
  krylov::MultilevelInput& input_;
};

}  // namespace betti::engine
