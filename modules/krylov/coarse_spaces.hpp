#pragma once

#include <vector>

#include "krylov/panels.hpp"

namespace betti::krylov {

/// Modes come in sixes: three constants, then three that vary linearly.
inline constexpr int modes_per_field = 6;

/// A level's unknowns come in units, and neighbouring units make a cell. The modes of a cell are
/// one unit of the next level. A rank owns the cells whose first unit comes from a cell of its own.
struct CoarseLevel {
  Partition units;
  Partition cells;
  Partition units_of_cells;
  std::vector<int> cell_of_unit;
  std::vector<Matrix> bases;  ///< Per cell, orthonormal.
  Partition coarse;           ///< The next level's units.
  Matrix modes;               ///< The first six, in this level's own unknowns.

  bool is_top = false;      ///< Whether it, or a finer level, is solved directly on every rank.
  parallel::Shares owners;  ///< Of the cells.
  /// Who works on each unit and each unknown. From the top level on, every rank does all by itself.
  parallel::Shares rows, values;
  /// From the modes of the own cells to the next level's own unknowns, and back.
  parallel::Halo to_next, from_next;
  parallel::Range next_own;

  /// The rows of its cell's basis that belong to a unit.
  [[nodiscard]] auto basis_of_unit(int unit) const {
    const int cell = cell_of_unit[unit];
    return bases[cell].middleRows(units.starts[unit] - cells.starts[cell], units.size(unit));
  }
  /// B' fine, on the own cells.
  [[nodiscard]] Matrix cell_modes(const Matrix& fine) const;
  /// From there to the next level's own unknowns.
  [[nodiscard]] Matrix handed_on(const Matrix& on_cells) const;
  [[nodiscard]] Matrix restricted(const Matrix& fine) const { return handed_on(cell_modes(fine)); }
  [[nodiscard]] Matrix prolonged(const Matrix& from) const;
  /// B' blocks B
  [[nodiscard]] Blocks projected(const Blocks& blocks) const;
};

/// Nested spaces of piecewise modes. On level 0 each unit is a cell; `merges` tells for the levels
/// above how many units each cell takes. The last level should have one cell. The first six modes
/// are those that the matrix nearly annihilates. Every rank gives all units and modes, and `owners`
/// says whose each unit is. The first coarse level of at most `top_size` unknowns is the top.
std::vector<CoarseLevel> build_coarse_spaces(const Partition& units, Matrix modes,
                                             const std::vector<Partition>& merges,
                                             const parallel::Shares& owners, int top_size);

/// The least change of a diagonal block that adds `defect` to its product with six `modes`, as far
/// as they are independent. A symmetric change cannot add a skew part of modes' defect.
Matrix fit_defect(const Matrix& modes, const Matrix& defect, bool symmetric);

}  // namespace betti::krylov
