#include "engine/preconditioner/two_level.hpp"

#include <algorithm>
#include <tuple>

#include "engine/preconditioner/strip_runs.hpp"

namespace betti::engine {

using krylov::Matrix;
using krylov::Vector;

// Blocks of A B between neighbours, and of B' A B between other cells, from one cell's strips.
class TwoLevel::Products {
 public:
  Products(const TwoLevel& owner, const Layout& layout, const Strip& strip) {
    const Unknowns& unknowns = owner.unknowns_;
    const int cell = unknowns.cell_of_group(strip.group);
    if (cell < 0 || strip.rows.empty()) {
      return;
    }
    const CellSpace& space = owner.cells_[cell];
    const StripRun rows = row_run(unknowns, strip);
    const Matrix row_basis = rows.spread(space.basis);
    // By rows, as the kernel takes it.
    Matrix padded =
        Matrix::Zero(kernels::padded_row(static_cast<int>(row_basis.cols())), rows.count);
    padded.topRows(row_basis.cols()) = row_basis.transpose();
    for (const StripRun& run : column_runs(layout, unknowns, strip)) {
      const Matrix product = run.times(strip, run.spread(owner.cells_[run.cell].basis));
      if (std::ranges::binary_search(space.neighbours, run.cell)) {
        near.emplace_back(cell, run.cell, rows.picked(product));
        near.emplace_back(run.cell, cell, run.picked(run.transposed_times(strip, row_basis)));
        continue;
      }
      Matrix block = Matrix::Zero(padded.rows(), product.cols());
      kernels::multiply_add(
          {static_cast<int>(product.cols()), rows.count, static_cast<int>(padded.rows())},
          {product.data(), rows.count}, padded.data(), block.data());
      far.emplace_back(cell, run.cell, block.topRows(row_basis.cols()));
    }
  }

  std::vector<std::tuple<int, int, Matrix>> near, far;
};

TwoLevel::TwoLevel(const Layout& layout, const DenseMatrix& matrix, const Matrix& wide_columns,
                   const Control& control)
    : unknowns_(matrix.unknowns),
      cells_(cell_spaces(layout, matrix.unknowns)),
      times_basis_(cells_.size()),
      patches_(cells_.size()) {
  const krylov::Partition& cells = unknowns_.cells();
  for (const CellSpace& space : cells_) {
    coarse_.append(static_cast<int>(space.basis.cols()));
  }
  std::vector<std::optional<Products>> products(matrix.strips.size());
  tbb::parallel_for(std::size_t{0}, products.size(), [&](std::size_t k) {
    control.check();
    products[k].emplace(*this, layout, matrix.strips[k]);
  });
  krylov::Blocks near(cells_.size());
  krylov::Blocks far(cells_.size());
  for (std::optional<Products>& of_strip : products) {
    for (const auto& [row, column, block] : of_strip->near) {
      krylov::add_block(near[row], column, block);
    }
    for (const auto& [row, column, block] : of_strip->far) {
      krylov::add_block(far[row], column, block);
    }
    of_strip.reset();
  }
  krylov::for_each_run(cells, [&](int cell) {
    for (int wide = 0; wide < unknowns_.wide_cell_count(); ++wide) {
      near[cell][wide] =
          cells.of(wide_columns, cell).middleCols(cells.starts[wide], cells.size(wide));
    }
    if (cell >= unknowns_.wide_cell_count()) {
      add_local_times_basis(
          unknowns_, matrix.local, cell,
          [&](int other) -> const Matrix& { return cells_[other].basis; }, near[cell]);
      times_basis_[cell] = {near[cell], cells.size(cell), coarse_};
      patches_[cell] = std::make_unique<DirectSolver>(matrix, cells_[cell].patch, control);
    }
  });
  factor_coarse(near, far, control);
}

// A block of `far` stands for its mirror image too, and so does one in a rigid face's columns.
void TwoLevel::factor_coarse(const krylov::Blocks& near, const krylov::Blocks& far,
                             const Control& control) {
  places_.resize(coarse_.total());
  int next = 0;
  for (const bool tractions : {true, false}) {
    for (int cell = 0; cell < coarse_.count(); ++cell) {
      for (int k = 0; k < coarse_.size(cell); ++k) {
        if ((k < cells_[cell].traction_columns) == tractions) {
          places_[coarse_.starts[cell] + k] = next++;
        }
      }
    }
  }
  kernels::SymmetricFactors& factors = coarse_factors_.emplace(next);
  const auto add = [&](int row, int column, const Matrix& block, double share) {
    for (int j = 0; j < block.cols(); ++j) {
      for (int i = 0; i < block.rows(); ++i) {
        factors.add_both(places_[coarse_.starts[row] + i], places_[coarse_.starts[column] + j],
                         share * block(i, j));
      }
    }
  };
  for (int cell = 0; cell < coarse_.count(); ++cell) {
    for (const auto& [other, block] : near[cell]) {
      const bool alone = other < unknowns_.wide_cell_count() && cell >= unknowns_.wide_cell_count();
      add(cell, other, cells_[cell].basis.transpose() * block, alone ? 1 : 0.5);
    }
    for (const auto& [other, block] : far[cell]) {
      add(cell, other, block, 1);
    }
  }
  factors.factor([&] { control.check(); });
}

void TwoLevel::apply(std::span<const double> residual, std::span<double> result) const {
  const krylov::Partition& cells = unknowns_.cells();
  Vector rest = Vector::Map(residual.data(), std::ssize(residual));
  Vector coarse(coarse_.total());
  krylov::for_each_run(cells, [&](int cell) {
    coarse_.of(coarse, cell) = cells_[cell].basis.transpose() * cells.of(rest, cell);
  });
  Vector placed(coarse.size());
  placed(places_) = coarse;
  coarse_factors_->solve({placed.data(), places_.size()});
  coarse = placed(places_);
  tbb::parallel_for(unknowns_.wide_cell_count(), cells.count(), [&](int cell) {
    const Vector left = cells.of(rest, cell) - times_basis_[cell].times(coarse);
    const Matrix& basis = cells_[cell].basis;
    cells.of(rest, cell) = left - basis * (basis.transpose() * left);
  });
  auto z = Vector::Map(result.data(), std::ssize(result));
  z.setZero();
  krylov::for_each_run(cells, [&](int cell) {
    if (patches_[cell]) {
      patches_[cell]->apply({rest.data(), residual.size()}, cells.starts[cell],
                            cells.starts[cell + 1], result);
    }
    cells.of(z, cell) += cells_[cell].basis * coarse_.of(coarse, cell);
  });
}

// As measured: the patches' factors, the blocks of A B, and a coarse matrix a seventh as wide.
double TwoLevel::bytes_for(double unknowns) {
  return 9000 * unknowns + 2 * kernels::SymmetricFactors::bytes_for(unknowns / 7);
}

}  // namespace betti::engine
