#pragma once

#include <vector>

#include "krylov/block_matrix.hpp"

namespace betti::krylov {

/// Modes come in sixes: three constants, then three that vary linearly.
inline constexpr int modes_per_field = 6;

/// A level's unknowns come in units, and neighbouring units make a cell. The modes of a cell are
/// one unit of the next level.
struct CoarseLevel {
  Partition units;
  Partition cells;
  Partition units_of_cells;
  std::vector<int> cell_of_unit;
  std::vector<Matrix> bases;  ///< Per cell, orthonormal.
  Partition coarse;           ///< The next level's units.
  Matrix modes;               ///< The first six, in this level's unknowns.

  /// The rows of its cell's basis that belong to a unit.
  [[nodiscard]] auto basis_of_unit(int unit) const {
    const int cell = cell_of_unit[unit];
    return bases[cell].middleRows(units.starts[unit] - cells.starts[cell], units.size(unit));
  }
  [[nodiscard]] Matrix restricted(const Matrix& fine) const;
  [[nodiscard]] Matrix prolonged(const Matrix& from) const;
  /// B' blocks B
  [[nodiscard]] Blocks projected(const Blocks& blocks) const;
};

/// Nested spaces of piecewise modes. On level 0 each unit is a cell; `merges` tells for the levels
/// above how many units each cell takes. The last level should have one cell. The first six modes
/// are those that the matrix nearly annihilates.
std::vector<CoarseLevel> build_coarse_spaces(const Partition& units, Matrix modes,
                                             const std::vector<Partition>& merges);

/// The least change of a diagonal block that adds `defect` to its product with six `modes`, as far
/// as they are independent. A symmetric change cannot add a skew part of modes' defect.
Matrix fit_defect(const Matrix& modes, const Matrix& defect, bool symmetric);

}  // namespace betti::krylov
