// A block's products with tractions, whose entries need not be formed.
#include "flat/block.hpp"
#include "kernels/kelvin.hpp"

namespace betti::kernels {
namespace {

// The rows or the columns of a block, with the cells that make them.
class BlockSide {
 public:
  BlockSide(std::span<const Cell> cells, int first_traction)
      : cells_(cells), first_traction_(first_traction) {}

  [[nodiscard]] BlockKernel::CellTractions read(std::span<const Vec3> x) const {
    BlockKernel::CellTractions tractions;
    tractions.sums.resize(cells_.size());
    for (const Cell& cell : cells_) {
      const bool loaded = cell.traction_slot >= 0 && !x.empty();
      tractions.given.push_back(
          narrowed(loaded ? x[first_traction_ + cell.traction_slot] : Vec3{}));
    }
    return tractions;
  }

  // -V t and K' t, by the formulas of docs/theory.md.
  void add(const Material& material, std::span<const BlockKernel::TractionSums> sums,
           std::span<Vec3> y) const {
    const KelvinFactors factors(material);
    for (std::size_t i = 0; i < cells_.size() && !y.empty(); ++i) {
      const Cell& cell = cells_[i];
      const Vec3 single = factors.dyad * sums[i][0] + factors.iso * sums[i][1];
      const Vec3 mixed = 2 * material.mu * single - inverse_4pi * sums[i][1];
      if (cell.traction_slot >= 0) {
        y[first_traction_ + cell.traction_slot] -= single;
      }
      for (int a = 0; a < 3; ++a) {
        if (cell.node_slots[a] >= 0) {
          y[cell.node_slots[a]] += cross(mixed, cell.curls[a]) + inverse_4pi * sums[i][2 + a];
        }
      }
    }
  }

 private:
  std::span<const Cell> cells_;
  int first_traction_;
};

}  // namespace

void BlockKernel::assemble(const Material& material, const BlockShape& shape,
                           std::span<const ClosePair> close, float* block,
                           std::span<const BlockProducts> products) const {
  const BlockSide rows(layout_.tests, shape.first_traction_row());
  const BlockSide columns(layout_.sources, 0);
  std::vector<Load> loads;
  for (const BlockProducts& product : products) {
    loads.push_back({rows.read(product.at_rows), columns.read(product.at_columns)});
  }
  sweep(material, shape, close, block, loads);
  for (std::size_t k = 0; k < loads.size(); ++k) {
    rows.add(material, loads[k].tests.sums, products[k].on_rows);
    columns.add(material, loads[k].sources.sums, products[k].on_columns);
  }
}

}  // namespace betti::kernels
