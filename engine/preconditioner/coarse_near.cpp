#include "engine/preconditioner/coarse_near.hpp"

#include <tuple>
#include <utility>

namespace betti::engine {

using krylov::Matrix;

CoarseNear::CoarseNear(const Layout& layout, const Unknowns& unknowns, const CoarseTree& coarse,
                       std::vector<double> springs, krylov::MultilevelInput& input)
    : layout_(layout),
      unknowns_(unknowns),
      coarse_(coarse),
      space_(coarse.spaces[0]),
      springs_(std::move(springs)),
      input_(input) {
  input.cell_solvers.resize(space_.cells.count());
  input.near_times_basis.resize(space_.cells.count());
}

CoarseNear::Run CoarseNear::row_run(const Strip& strip, int cell) const {
  Run run{cell, 0, strip.length(), {}};
  for (int scalar = 0; scalar < 3 * strip.height(); ++scalar) {
    if (const int i =
            unknowns_.number(strip.rows[scalar % strip.height()], scalar / strip.height());
        i >= 0) {
      run.places.push_back({scalar, i - space_.cells.starts[cell], unknowns_.scale(i)});
    }
  }
  return run;
}

std::vector<CoarseNear::Run> CoarseNear::column_runs(const Strip& strip) const {
  std::vector<Run> runs;
  for (int scalar = 0; const int item : strip.columns) {
    const int cell = coarse_.cell_of_group[layout_.group_of_item[item]];
    if (runs.empty() || runs.back().cell != cell) {
      runs.push_back({cell, scalar, 0, {}});
    }
    Run& run = runs.back();
    for (int c = 0; c < 3; ++c, ++run.count, ++scalar) {
      if (const int i = unknowns_.number(item, c); i >= 0) {
        run.places.push_back({run.count, i - space_.cells.starts[cell], unknowns_.scale(i)});
      }
    }
  }
  return runs;
}

// The cell's basis on the run's scalars.
Matrix CoarseNear::spread_basis(const Run& run) const {
  const Matrix& basis = space_.bases[run.cell];
  Matrix spread = Matrix::Zero(run.count, basis.cols());
  for (Eigen::Index k = 0; k < basis.cols(); ++k) {
    for (const auto& [scalar, local, scale] : run.places) {
      spread(scalar, k) = scale * basis(local, k);
    }
  }
  return spread;
}

// The rows of the cell's unknowns, where the run starts at row `first`.
Matrix CoarseNear::picked(const Run& run, const Matrix& from, int first) const {
  Matrix rows = Matrix::Zero(space_.cells.size(run.cell), from.cols());
  for (Eigen::Index k = 0; k < from.cols(); ++k) {
    for (const auto& [scalar, local, scale] : run.places) {
      rows(local, k) = scale * from(first + scalar, k);
    }
  }
  return rows;
}

// Returns the springs times the basis.
Matrix CoarseNear::factor_cell(const Strip& strip, const Run& rows, const Run& own) {
  const int size = space_.cells.size(rows.cell);
  Eigen::MatrixXf block = Eigen::MatrixXf::Zero(size, size);
  for (const Place& column : own.places) {
    const float* values = &strip.values[strip.start(0, own.first + column.scalar)];
    for (const Place& row : rows.places) {
      block(row.local, column.local) =
          static_cast<float>(row.scale * column.scale) * values[row.scalar];
    }
  }
  if (strip.mirrored) {
    block += block.transpose().eval();
  }
  krylov::Vector diagonal(size);
  for (const auto& [scalar, local, scale] : rows.places) {
    diagonal[local] = scale * scale * springs_[strip.rows[scalar % strip.height()]];
  }
  block.diagonal() += diagonal.cast<float>();
  input_.cell_solvers[rows.cell].compute(block);
  return diagonal.asDiagonal() * space_.bases[rows.cell];
}

std::function<void()> CoarseNear::take(const Strip& strip) {
  const int cell = coarse_.cell_of_group[strip.group];
  if (cell < 0) {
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
      blocks.emplace_back(cell, cell, factor_cell(strip, rows, run));
    }
  }
  return [this, blocks = std::move(blocks)] {
    for (const auto& [row, column, block] : blocks) {
      krylov::add_block(input_.near_times_basis[row], column, block);
    }
  };
}

}  // namespace betti::engine
