#include "engine/preconditioner/coarse_near.hpp"

#include <tuple>
#include <utility>

#include "krylov/product.hpp"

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
  input.coarse_near.resize(space_.cells.count());
  input.iterates = !layout.accuracy.is_sheet;
}

CoarseNear::Term CoarseNear::term_of(int row, int column, const Matrix& block) const {
  return {row, column, block.cast<float>(), krylov::product(space_.bases[row].transpose(), block)};
}

void CoarseNear::add(const Term& term) {
  krylov::add_block(input_.near_times_basis[term.row], term.column, term.fine);
  krylov::add_block(input_.coarse_near[term.row], term.column, term.coarse);
}

Eigen::MatrixXf CoarseNear::own_block(const Strip& strip, const StripRun& rows,
                                      const StripRun& own) const {
  const int size = space_.cells.size(rows.cell);
  Eigen::MatrixXf block = Eigen::MatrixXf::Zero(size, size);
  for (const StripRun::Place& column : own.places) {
    const float* values = &strip.values[strip.start(0, own.first + column.scalar)];
    for (const StripRun::Place& row : rows.places) {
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
  const StripRun rows = row_run(unknowns_, strip);
  const Matrix row_basis = rows.spread(space_.bases[cell]);
  std::vector<Term> blocks;
  Eigen::MatrixXf own;
  for (const StripRun& run : column_runs(layout_, unknowns_, strip)) {
    blocks.push_back(
        term_of(cell, run.cell, rows.picked(run.times(strip, run.spread(space_.bases[run.cell])))));
    if (strip.mirrored) {
      blocks.push_back({run.cell, cell,
                        run.picked(run.transposed_times(strip, row_basis)).cast<float>(),
                        blocks.back().coarse.transpose()});
    }
    if (run.cell == cell) {
      own = own_block(strip, rows, run);
    }
  }
  return [this, cell, blocks = std::move(blocks), own = std::move(own)]() mutable {
    add_own_block(cell, std::move(own));
    for (const Term& term : blocks) {
      add(term);
    }
  };
}

void CoarseNear::take(const SparseMatrix& local) {
  const std::vector<int>& starts = space_.cells.starts;
  const parallel::Range own = space_.cells.own();
  input_.between_cells = local.middleRows(starts[own.begin], unknowns_.own().size());
  input_.between_cells.prune([&](int own_row, int column, double /*value*/) {
    const int row = starts[own.begin] + own_row;
    return std::min(row, column) >= unknowns_.wide_count() &&
           unknowns_.is_displacement(row) != unknowns_.is_displacement(column) &&
           unknowns_.cell_of(row) != unknowns_.cell_of(column);
  });
  tbb::parallel_for(std::max(own.begin, unknowns_.wide_cell_count()), own.end, [&](int cell) {
    krylov::BlockRow blocks;
    add_local_times_basis(
        unknowns_, local, cell, [&](int other) -> const Matrix& { return space_.bases[other]; },
        blocks);
    for (const auto& [other, block] : blocks) {
      add(term_of(cell, other, block));
    }
    for (int row = 0; row < space_.cells.size(cell); ++row) {
      for (SparseMatrix::InnerIterator entry(local, starts[cell] + row); entry; ++entry) {
        if (entry.index() >= starts[cell] && entry.index() < starts[cell + 1]) {
          own_blocks_[cell](row, entry.index() - starts[cell]) += static_cast<float>(entry.value());
        }
      }
    }
  });
}

void CoarseNear::take_wide_columns(const Matrix& columns) {
  const int wide_cells = unknowns_.wide_cell_count();
  for (int wide = 0; wide < wide_cells; ++wide) {
    for (int cell = space_.cells.own().begin; cell < space_.cells.own().end; ++cell) {
      const Matrix block = space_.cells.of(columns, cell)
                               .middleCols(space_.cells.starts[wide], space_.cells.size(wide));
      add(term_of(cell, wide, block * space_.bases[wide]));
      if (cell >= wide_cells) {
        add(term_of(wide, cell, block.transpose() * space_.bases[cell]));
      } else if (cell == wide) {
        own_blocks_[cell] = block.cast<float>();
      }
    }
  }
}

void CoarseNear::factor_cells() {
  krylov::for_each_run(space_.cells, [&](int cell) {
    input_.cell_solvers[cell] = krylov::DenseSolver<float>(std::exchange(own_blocks_[cell], {}));
  });
}

}  // namespace betti::engine
