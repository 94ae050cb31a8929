#pragma once

#include <functional>
#include <vector>

#include "engine/operators/strip.hpp"
#include "engine/preconditioner/coarse_tree.hpp"
#include "krylov/multilevel.hpp"

namespace betti::engine {

/// Takes from each strip of the near field N, as it is assembled, what the preconditioner needs:
/// the factors of its diagonal block, and its product with the coarse basis B.
class CoarseNear {
 public:
  /// `springs` has a diagonal term per item.
  CoarseNear(const Layout& layout, const Unknowns& unknowns, const CoarseTree& coarse,
             std::vector<double> springs, krylov::MultilevelInput& input);

  /// A visitor's step, for a strip of active items.
  std::function<void()> take(const Strip& strip);

 private:
  /// Where a cell's unknown lies among a strip's scalar rows or columns.
  struct Place {
    int scalar, local;
    double scale;
  };
  /// The scalar columns [first, first + count) of a strip, all of one cell.
  struct Run {
    int cell, first, count;
    std::vector<Place> places;
  };

  [[nodiscard]] Run row_run(const Strip& strip, int cell) const;
  [[nodiscard]] std::vector<Run> column_runs(const Strip& strip) const;
  [[nodiscard]] krylov::Matrix spread_basis(const Run& run) const;
  [[nodiscard]] krylov::Matrix picked(const Run& run, const krylov::Matrix& from, int first) const;
  krylov::Matrix factor_cell(const Strip& strip, const Run& rows, const Run& own);

  const Layout& layout_;
  const Unknowns& unknowns_;
  const CoarseTree& coarse_;
  const krylov::CoarseLevel& space_;
  std::vector<double> springs_;
  krylov::MultilevelInput& input_;
};

}  // namespace betti::engine
