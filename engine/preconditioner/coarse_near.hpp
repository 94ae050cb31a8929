#pragma once

#include <functional>
#include <vector>

#include "engine/operators/strip.hpp"
#include "engine/preconditioner/coarse_tree.hpp"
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
  /// The whole matrix's columns for the wide unknowns, which are its rows as well.
  void take_wide_columns(const krylov::Matrix& columns);
  void factor_cells();

 private:
  /// An entry of the map: from a cell's unknown to one of a strip's scalar rows or columns.
  struct Place {
    int scalar, local;
    double scale;
  };
  /// The scalar columns [first, first + count) of a strip, all of one cell.
  struct Run {
    int cell, first, count;
    std::vector<Place> places;
  };

  void add_places(int item, int component, int scalar, Run& run) const;
  [[nodiscard]] Run row_run(const Strip& strip, int cell) const;
  [[nodiscard]] std::vector<Run> column_runs(const Strip& strip) const;
  [[nodiscard]] krylov::Matrix spread_basis(const Run& run) const;
  [[nodiscard]] krylov::Matrix picked(const Run& run, const krylov::Matrix& from, int first) const;
  [[nodiscard]] Eigen::MatrixXf own_block(const Strip& strip, const Run& rows,
                                          const Run& own) const;
  void add_own_block(int cell, Eigen::MatrixXf block);

  const Layout& layout_;
  const Unknowns& unknowns_;
  const krylov::CoarseLevel& space_;
  std::vector<Eigen::MatrixXf> own_blocks_;
  krylov::MultilevelInput& input_;
};

}  // namespace betti::engine
