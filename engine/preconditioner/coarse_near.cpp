#include "engine/preconditioner/coarse_near.hpp"

#include <tuple>
#include <utility>

namespace betti::engine {

using krylov::Matrix;

CoarseNear::CoarseNear(const Unknowns& unknowns, const Layout& layout, const CoarseTree& coarse,
                       krylov::MultilevelInput& input)
    : layout_(layout),
      unknowns_(unknowns),
      space_(coarse.spaces[0]),
      own_blocks_(space_.cells.count()),
      input_(input) {
  input.cell_solvers.resize(space_.cells.count());
  input.near_times_basis.resize(space_.cells.count());
}

void CoarseNear::add_places(int item, int component, int scalar, Run& run) const {
  for (SparseMatrix::InnerIterator entry(unknowns_.matrix(), 3 * item + component); entry;
       ++entry) {
    if (entry.index() >= unknowns_.wide_count()) {
      run.places.push_back({scalar, entry.index() - space_.cells.starts[run.cell], entry.value()});
    }
  }
}

CoarseNear::Run CoarseNear::row_run(const Strip& strip, int cell) const {
  Run run{cell, 0, strip.length(), {}};
  for (int scalar = 0; scalar < 3 * strip.height(); ++scalar) {
    add_places(strip.rows[scalar % strip.height()], scalar / strip.height(), scalar, run);
  }
  return run;
}

std::vector<CoarseNear::Run> CoarseNear::column_runs(const Strip& strip) const {
  std::vector<Run> runs;
  for (int scalar = 0; const int item : strip.columns) {
    const int cell = unknowns_.cell_of_group(layout_.group_of_item[item]);
    if (runs.empty() || runs.back().cell != cell) {
      runs.push_back({cell, scalar, 0, {}});
    }
    Run& run = runs.back();
    for (int c = 0; c < 3; ++c, ++run.count, ++scalar) {
      add_places(item, c, run.count, run);
    }
  }
  std::erase_if(runs, [](const Run& run) { return run.cell < 0; });
  return runs;
}

// The cell's basis on the run's scalars.
Matrix CoarseNear::spread_basis(const Run& run) const {
  const Matrix& basis = space_.bases[run.cell];
  Matrix spread = Matrix::Zero(run.count, basis.cols());
  for (Eigen::Index k = 0; k < basis.cols(); ++k) {
    for (const auto& [scalar, local, scale] : run.places) {
      spread(scalar, k) += scale * basis(local, k);
    }
  }
  return spread;
}

// The rows of the cell's unknowns, where the run starts at row `first`.
Matrix CoarseNear::picked(const Run& run, const Matrix& from, int first) const {
  Matrix rows = Matrix::Zero(space_.cells.size(run.cell), from.cols());
  for (Eigen::Index k = 0; k < from.cols(); ++k) {
    for (const auto& [scalar, local, scale] : run.places) {
      rows(local, k) += scale * from(first + scalar, k);
    }
  }
  return rows;
}

Eigen::MatrixXf CoarseNear::own_block(const Strip& strip, const Run& rows, const Run& own) const {
  const int size = space_.cells.size(rows.cell);
  Eigen::MatrixXf block = Eigen::MatrixXf::Zero(size, size);
  for (const Place& column : own.places) {
    const float* values = &strip.values[strip.start(0, own.first + column.scalar)];
    for (const Place& row : rows.places) {
      block(row.local, column.local) +=
          static_cast<float>(row.scale * column.scale) * values[row.scalar];
    }
  }
  if (strip.mirrored) {
    block += block.transpose().eval();
  }
  return block;
}

void CoarseNear::add_own_block(int cell, Eigen::MatrixXf block) {
  if (own_blocks_[cell].size() == 0) {
    own_blocks_[cell] = std::move(block);
  } else if (block.size() > 0) {
    own_blocks_[cell] += block;
  }
}

std::function<void()> CoarseNear::take(const Strip& strip) {
  const int cell = unknowns_.cell_of_group(strip.group);
  if (cell < 0 || strip.rows.empty()) {
    return [] {};
  }
  const Run rows = row_run(strip, cell);
  const int width = 3 * static_cast<int>(strip.columns.size());
  const Matrix row_basis = spread_basis(rows);
  Matrix mirrored = Matrix::Zero(width, row_basis.cols());
  for (Eigen::Index k = 0; strip.mirrored && k < row_basis.cols(); ++k) {
    kernels::multiply_rows(strip.values.data(), width, strip.length(),
                           {&row_basis(0, k), &mirrored(0, k)});
  }
  std::vector<std::tuple<int, int, Matrix>> blocks;
  Eigen::MatrixXf own;
  for (const Run& run : column_runs(strip)) {
    const Matrix basis = spread_basis(run);
    Matrix product = Matrix::Zero(strip.length(), basis.cols());
    kernels::multiply_add({static_cast<int>(basis.cols()), run.count, strip.length()},
                          {basis.data(), run.count}, &strip.values[strip.start(0, run.first)],
                          product.data());
    blocks.emplace_back(cell, run.cell, picked(rows, product, 0));
    if (strip.mirrored) {
      blocks.emplace_back(run.cell, cell, picked(run, mirrored, run.first));
    }
    if (run.cell == cell) {
      own = own_block(strip, rows, run);
    }
  }
  return [this, cell, blocks = std::move(blocks), own = std::move(own)]() mutable {
    add_own_block(cell, std::move(own));
    for (const auto& [row, column, block] : blocks) {
      krylov::add_block(input_.near_times_basis[row], column, block);
    }
  };
}

void CoarseNear::take(const SparseMatrix& local) {
  const std::vector<int>& starts = space_.cells.starts;
  input_.between_cells = local;
  input_.between_cells.prune([&](int row, int column, double /*value*/) {
    return std::min(row, column) >= unknowns_.wide_count() &&
           unknowns_.is_displacement(row) != unknowns_.is_displacement(column) &&
           std::ranges::upper_bound(starts, row) != std::ranges::upper_bound(starts, column);
  });
  tbb::parallel_for(unknowns_.wide_cell_count(), space_.cells.count(), [&](int cell) {
    for (int row = 0; row < space_.cells.size(cell); ++row) {
      for (SparseMatrix::InnerIterator entry(local, starts[cell] + row); entry; ++entry) {
        const int other =
            static_cast<int>(std::ranges::upper_bound(starts, entry.index()) - starts.begin()) - 1;
        if (other < unknowns_.wide_cell_count()) {
          continue;
        }
        const Matrix& basis = space_.bases[other];
        const int column = entry.index() - starts[other];
        input_.near_times_basis[cell]
            .try_emplace(other, Matrix::Zero(space_.cells.size(cell), basis.cols()))
            .first->second.row(row) += entry.value() * basis.row(column);
        if (other == cell) {
          own_blocks_[cell](row, column) += static_cast<float>(entry.value());
        }
      }
    }
  });
}

void CoarseNear::take_wide_columns(const Matrix& columns) {
  const int wide_cells = unknowns_.wide_cell_count();
  for (int wide = 0; wide < wide_cells; ++wide) {
    for (int cell = 0; cell < space_.cells.count(); ++cell) {
      const Matrix block = space_.cells.of(columns, cell)
                               .middleCols(space_.cells.starts[wide], space_.cells.size(wide));
      input_.near_times_basis[cell][wide] = block * space_.bases[wide];
      if (cell >= wide_cells) {
        input_.near_times_basis[wide][cell] = block.transpose() * space_.bases[cell];
      } else if (cell == wide) {
        own_blocks_[cell] = block.cast<float>();
      }
    }
  }
}

void CoarseNear::factor_cells() {
  krylov::for_each_run(space_.cells, [&](int cell) {
    input_.cell_solvers[cell].compute(std::exchange(own_blocks_[cell], {}));
  });
}

}  // namespace betti::engine
