#include "krylov/coarse_spaces.hpp"

#include <numeric>
#include <utility>

namespace betti::krylov {
namespace {

// Orthonormalises the first `height` rows by Gram-Schmidt; the rows below follow the same column
// operations. Within each three columns, one is dropped that falls below `share` of the largest.
Matrix orthonormal_columns(Matrix columns, Eigen::Index height, double share) {
  constexpr double rounding = 1e-11;
  Matrix result(columns.rows(), columns.cols());
  Eigen::Index rank = 0;
  const auto remove_earlier = [&](auto triple) {
    for (int pass = 0; pass < 2; ++pass) {
      const Matrix overlaps =
          result.topLeftCorner(height, rank).transpose().lazyProduct(triple.topRows(height));
      triple -= result.leftCols(rank).lazyProduct(overlaps);
    }
  };
  for (Eigen::Index first = 0; first < columns.cols(); first += 3) {
    auto triple = columns.middleCols(first, 3);
    double least = rounding * triple.topRows(height).norm();
    for (int step = 0; step < 3 && least > 0; ++step) {
      remove_earlier(triple);
      Eigen::Index pivot = 0;
      const double size = triple.topRows(height).colwise().norm().maxCoeff(&pivot);
      if (size <= least) {
        break;
      }
      least = std::max(least, share * size);
      result.col(rank++) = triple.col(pivot) / size;
    }
  }
  return result.leftCols(rank);
}

CoarseLevel make_level(const Partition& units, const Matrix& modes, const Partition& merge) {
  CoarseLevel level;
  level.units = units;
  level.units_of_cells = merge;
  level.modes = modes.leftCols(modes_per_field);
  for (int cell = 0; cell < merge.count(); ++cell) {
    level.cells.starts.push_back(units.starts[merge.starts[cell + 1]]);
    level.cell_of_unit.insert(level.cell_of_unit.end(), merge.size(cell), cell);
  }
  level.bases.resize(merge.count());
  for_each_run(merge, [&](int cell) {
    level.bases[cell] = orthonormal_columns(level.cells.of(modes, cell), level.cells.size(cell), 0);
  });
  for (const Matrix& basis : level.bases) {
    level.coarse.append(static_cast<int>(basis.cols()));
  }
  return level;
}

}  // namespace

Matrix CoarseLevel::restricted(const Matrix& fine) const {
  Matrix result(coarse.total(), fine.cols());
  for_each_run(cells, [&](int cell) {
    coarse.of(result, cell) = bases[cell].transpose().lazyProduct(cells.of(fine, cell));
  });
  return result;
}

Matrix CoarseLevel::prolonged(const Matrix& from) const {
  Matrix result(cells.total(), from.cols());
  for_each_run(cells, [&](int cell) {
    cells.of(result, cell) = bases[cell].lazyProduct(coarse.of(from, cell));
  });
  return result;
}

Blocks CoarseLevel::projected(const Blocks& blocks) const {
  Blocks result(cells.count());
  for_each_run(cells, [&](int cell) {
    for (int unit = units_of_cells.starts[cell]; unit < units_of_cells.starts[cell + 1]; ++unit) {
      BlockRow row;
      for (const auto& entry : blocks[unit]) {
        add_block(row, cell_of_unit[entry.first],
                  entry.second.lazyProduct(basis_of_unit(entry.first)));
      }
      for (const auto& entry : row) {
        add_block(result[cell], entry.first,
                  basis_of_unit(unit).transpose().lazyProduct(entry.second));
      }
    }
  });
  return result;
}

std::vector<CoarseLevel> build_coarse_spaces(const Partition& units, Matrix modes,
                                             const std::vector<Partition>& merges) {
  Partition singles;
  singles.starts.resize(units.starts.size());
  std::iota(singles.starts.begin(), singles.starts.end(), 0);
  std::vector<CoarseLevel> levels{make_level(units, modes, singles)};
  for (const Partition& merge : merges) {
    modes = levels.back().restricted(modes);
    levels.push_back(make_level(levels.back().coarse, modes, merge));
  }
  return levels;
}

// With orthonormal modes R and their defect G: G R' + R G' - R sym(R' G) R'.
Matrix fit_defect(const Matrix& modes, const Matrix& defect, bool symmetric) {
  // A nearly dependent mode would magnify its defect.
  constexpr double least_share = 0.1;
  const Eigen::Index size = modes.rows();
  Matrix both(2 * size, modes_per_field);
  both << modes, defect;
  both = orthonormal_columns(std::move(both), size, least_share);
  const Matrix r = both.topRows(size);
  Matrix g = both.bottomRows(size);
  if (!symmetric) {
    return g * r.transpose();
  }
  g -= 0.5 * r * (r.transpose() * g);
  const Matrix half = g * r.transpose();
  return half + half.transpose();
}

}  // namespace betti::krylov
