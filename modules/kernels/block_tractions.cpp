// A block's product with tractions, straight from the integrals. Its entries are never formed.
#include "kernels/block.hpp"
#include "kernels/kelvin.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/block_tractions.cpp"
#include <hwy/foreach_target.h>

#include "kernels/block_integrals-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

using TractionSums = BlockKernel::TractionSums;
using SumLanes = Record<15>;  // The five vectors of TractionSums.

// `layers` is where the receiving cell's three layers start among the integrals.
HWY_INLINE void add_traction(const Record<12>& integrals, int layers, const Floats3& t,
                             SumLanes& sums) {
  const Floats3 d = load3(integrals.at(0), lanes);
  const Floats3 m = load3(integrals.at(3), lanes);
  Floats3 dyad = times_plus(t.x, {d.x, m.x, m.z}, load3(sums.at(0), lanes));
  dyad = times_plus(t.z, {m.z, m.y, d.z}, times_plus(t.y, {m.x, d.y, m.y}, dyad));
  store3(dyad, sums.at(0), lanes);
  store3(times_plus(d.x + d.y + d.z, t, load3(sums.at(3), lanes)), sums.at(3), lanes);
#pragma GCC unroll 3
  for (int corner = 0; corner < 3; ++corner) {
    float* sum = sums.at(6 + 3 * corner);
    store3(times_plus(load(integrals.at(layers + corner)), t, load3(sum, lanes)), sum, lanes);
  }
}

HWY_INLINE void add_lane(const SumLanes& from, std::size_t lane, TractionSums& to) {
  for (int k = 0; k < 5; ++k) {
    to[k] += Vec3{from.at(3 * k)[lane], from.at(3 * k + 1)[lane], from.at(3 * k + 2)[lane]};
  }
}

void sum_tractions(const Layout& layout, std::span<const ClosePair> close,
                   BlockKernel::CellTractions& tests, BlockKernel::CellTractions& sources) {
  std::vector<SumLanes> on_tests(layout.tests.size());
  for (SourceSweep sweep(layout, close); sweep.advance();) {
    const std::size_t count = sweep.sources().size();
    Record<3> given{};
    for (std::size_t lane = 0; lane < count; ++lane) {
      for (int axis = 0; axis < 3; ++axis) {
        given.at(axis)[lane] = sources.given[sweep.first() + lane][axis];
      }
    }
    SumLanes on_sources{};
    for (std::size_t test = 0; test < on_tests.size(); ++test) {
      Record<12>& integrals = sweep.integrals()[test];
      for (int c = 0; c < 12 && count < lanes; ++c) {
        std::fill(integrals.at(c) + count, integrals.at(c) + lanes, 0.0F);
      }
      add_traction(integrals, 9, load3(given.at(0), lanes), on_tests[test]);
      if (tests.given[test] != std::array<float, 3>{}) {
        add_traction(integrals, 6, splat3(tests.given[test]), on_sources);
      }
    }
    for (std::size_t lane = 0; lane < count; ++lane) {
      add_lane(on_sources, lane, sources.sums[sweep.first() + lane]);
    }
  }
  for (std::size_t test = 0; test < on_tests.size(); ++test) {
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      add_lane(on_tests[test], lane, tests.sums[test]);
    }
  }
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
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

HWY_EXPORT(sum_tractions);

void BlockKernel::multiply_tractions(const Material& material, const BlockShape& shape,
                                     std::span<const ClosePair> close,
                                     const BlockProducts& products) const {
  const BlockSide rows(layout_.tests, shape.first_traction_row());
  const BlockSide columns(layout_.sources, 0);
  CellTractions tests = rows.read(products.at_rows);
  CellTractions sources = columns.read(products.at_columns);
  HWY_DYNAMIC_DISPATCH(sum_tractions)(layout_, close, tests, sources);
  rows.add(material, tests.sums, products.on_rows);
  columns.add(material, sources.sums, products.on_columns);
}

}  // namespace betti::kernels
#endif
