#include "engine/preconditioner/two_level.hpp"

#include <algorithm>
#include <tuple>

#include "engine/preconditioner/group_basis.hpp"

namespace betti::engine {

using krylov::Matrix;
using krylov::Vector;

// From one strip: blocks of B' A B, which stand for their mirror images too, and the blocks of A B
// between neighbours.
class TwoLevel::Products {
 public:
  Products(const TwoLevel& owner, const Layout& layout, std::span<const GroupBasis> bases,
           const Strip& strip) {
    const int cell = owner.unknowns_.cell_of_group(strip.group);
    const GroupBasis& rows = bases[strip.group];
    for (int first = 0; first < std::ssize(strip.columns) && rows.items() > 0;) {
      const int group = layout.group_of_item[strip.columns[first]];
      const int other = owner.unknowns_.cell_of_group(group);
      const GroupBasis& columns = bases[group];
      if (other < 0) {
        ++first;
        continue;
      }
      const Eigen::MatrixXf product = columns.of_columns(strip, first);
      coarse.emplace_back(cell, other,
                          rows.of_rows(product.data(), static_cast<int>(product.cols())));
      if (std::ranges::binary_search(owner.cells_[cell].neighbours, other)) {
        near.emplace_back(cell, other, rows.pick_rows(product));
        near.emplace_back(other, cell,
                          columns.pick_columns(rows.of_rows(&strip.values[strip.start(first, 0)],
                                                            3 * columns.items())));
      }
      first += columns.items();
    }
  }

  std::vector<std::tuple<int, int, Eigen::MatrixXf>> near, coarse;
};

TwoLevel::TwoLevel(const Layout& layout, const DenseMatrix& matrix, const Matrix& wide_columns,
                   const Control& control)
    : unknowns_(matrix.unknowns),
      cells_(cell_spaces(layout, matrix.unknowns)),
      times_basis_(cells_.size()),
      patches_(cells_.size()) {
  const krylov::Partition& cells = unknowns_.cells();
  number_coarse_unknowns();
  std::vector<GroupBasis> bases(matrix.strips.size());
  tbb::parallel_for(0, layout.group_count(), [&](int group) {
    if (const int cell = unknowns_.cell_of_group(group);
        cell >= 0 && !matrix.strips[group].rows.empty()) {
      bases[group] = {unknowns_, matrix.strips[group], cells_[cell].basis};
    }
  });
  std::vector<std::optional<Products>> products(matrix.strips.size());
  tbb::parallel_for(std::size_t{0}, products.size(), [&](std::size_t k) {
    control.check();
    products[k].emplace(*this, layout, bases, matrix.strips[k]);
  });
  std::vector<krylov::FloatRow> near(cells_.size());
  std::vector<std::vector<std::pair<int, Eigen::MatrixXf*>>> of_row(cells_.size());
  for (std::optional<Products>& of_strip : products) {
    for (auto& [row, column, block] : of_strip->near) {
      of_row[row].emplace_back(column, &block);
    }
  }
  // A strip has only its own cell and later ones, so no two tasks write one entry.
  krylov::for_each_run(cells, [&](int cell) {
    for (const auto& [column, block] : of_row[cell]) {
      Eigen::MatrixXf& sum = near[cell][column];
      if (sum.size() == 0) {
        sum.swap(*block);
      } else {
        sum += *block;
      }
    }
    for (int group = 0; group < layout.group_count(); ++group) {
      if (unknowns_.cell_of_group(group) != cell) {
        continue;
      }
      for (const auto& [row, column, block] : products[group]->coarse) {
        add_coarse(row, column, block);
      }
    }
  });
  products.clear();
  // The sparse terms, and the columns of rigid faces. Those stand for their rows as well.
  const int wide_cells = unknowns_.wide_cell_count();
  krylov::Blocks others(cells_.size());
  krylov::for_each_run(cells, [&](int cell) {
    for (int wide = 0; wide < wide_cells; ++wide) {
      others[cell][wide] =
          cells.of(wide_columns, cell).middleCols(cells.starts[wide], cells.size(wide));
    }
    if (cell >= wide_cells) {
      add_local_times_basis(
          unknowns_, matrix.local, cell,
          [&](int other) -> const Matrix& { return cells_[other].basis; }, others[cell]);
      for (const auto& [other, block] : others[cell]) {
        krylov::add_block(near[cell], other, block.cast<float>());
      }
      times_basis_[cell] = {std::exchange(near[cell], {}), cells.size(cell), coarse_};
      patches_[cell] = std::make_unique<BlockSolver<float>>(matrix, cells_[cell].patch, control);
    }
    for (auto& [other, block] : others[cell]) {
      block = (other < wide_cells && cell >= wide_cells ? 1 : 0.5) *
              cells_[cell].basis.transpose() * block;
    }
  });
  for (int cell = 0; cell < cells.count(); ++cell) {
    for (const auto& [other, block] : others[cell]) {
      add_coarse(cell, other, block.cast<float>());
    }
  }
  coarse_factors_->factor([&] { control.check(); });
}

void TwoLevel::number_coarse_unknowns() {
  for (const CellSpace& space : cells_) {
    coarse_.append(static_cast<int>(space.basis.cols()));
  }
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
  coarse_factors_.emplace(next);
}

// Adds the block and its mirror image.
void TwoLevel::add_coarse(int row, int column, const Eigen::MatrixXf& block) {
  const int* rows = &places_[coarse_.starts[row]];
  const int* columns = &places_[coarse_.starts[column]];
  for (int j = 0; j < block.cols(); ++j) {
    for (int i = 0; i < block.rows(); ++i) {
      coarse_factors_->add_both(rows[i], columns[j], block(i, j));
    }
  }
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
  return 5000 * unknowns + 2 * kernels::SymmetricFactors<float>::bytes_for(unknowns / 7);
}

}  // namespace betti::engine
