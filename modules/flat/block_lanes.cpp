// BlockKernel's vector code. For one vector of sources at a time it
//   1. integrates them against every test cell,
//   2. sums the cells of each row,
//   3. transposes, so that rows fill the lanes, and
//   4. adds each source to its columns.
#include <bit>
#include <optional>

#include "flat/block.hpp"
#include "kernels/kelvin.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "flat/block_lanes.cpp"
#include <hwy/foreach_target.h>

#include "flat/block_tractions-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

void find_close(const Layout& layout, std::vector<ClosePair>& pairs) {
  const int source_count = static_cast<int>(layout.sources.size());
  const int test_count = static_cast<int>(layout.tests.size());
  for (int first = 0; first < source_count && test_count > 0; first += lanes) {
    for (int test = 0; test < test_count; ++test) {
      const Nearness near =
          nearness(layout.test_samples[test], sources_at(layout, first), layout.distances.close);
      for (unsigned bits = mask_bits(hn::Or(near.test, near.source)); bits != 0; bits &= bits - 1) {
        const int source = first + std::countr_zero(bits);
        if (source < source_count) {
          pairs.push_back({test, source, {}});
        }
      }
    }
  }
}

class Contraction {
 public:
  Contraction(const Layout& layout, const Material& material, const BlockShape& shape, float* block)
      : layout_(layout),
        shape_(shape),
        entries_(material, shape, block),
        corners_of_row_(BlockShape::padded(shape.node_rows)),
        test_of_row_(BlockShape::padded(shape.traction_rows), -1) {
    for (int test = 0; test < static_cast<int>(layout.tests.size()); ++test) {
      const Cell& cell = layout.tests[test];
      for (int a = 0; a < 3; ++a) {
        if (cell.node_slots[a] >= 0) {
          corners_of_row_[cell.node_slots[a]].push_back({test, a, narrowed(cell.curls[a])});
        }
      }
      if (cell.traction_slot >= 0 && cell.traction_slot < shape.traction_rows) {
        test_of_row_[cell.traction_slot] = test;
      }
    }
  }

  void add(Record<12>* integrals, std::span<const Cell> sources) const {
    for (std::size_t test = 0; test < layout_.tests.size(); ++test) {
      entries_.turn_dyad_into_q(integrals[test].at(0));
    }
    for (int row = 0; row < shape_.node_rows; row += lanes) {
      add_node_rows(integrals, sources, row);
    }
    for (int row = 0; row < shape_.traction_rows; row += lanes) {
      add_traction_rows(integrals, sources, row);
    }
  }

 private:
  struct Corner {
    int test, index;
    std::array<float, 3> curl;
  };

  [[nodiscard]] bool has_traction_column(const Cell& source) const {
    return source.traction_slot >= 0 && source.traction_slot < shape_.columns;
  }

  // P, then G s_a, then the layer, summed over the cells at a node.
  HWY_INLINE void sum_corners(const Record<12>* integrals, int row, Record<13>& result) const {
    const Floats3 zero = splat3({0, 0, 0});
    Columns p{zero, zero, zero};
    Floats3 g = zero;
    Floats layer = zero.x;
    for (const Corner& corner : corners_of_row_[row]) {
      const Columns q = symmetric_at(integrals[corner.test].at(0));
      const Floats3 s = splat3(corner.curl);
      p = crossed_plus(q, s, p);
      g = times_plus(entries_.laplace_of(q), s, g);
      layer += load(integrals[corner.test].at(9 + corner.index));
    }
    store_columns(p, result.at(0));
    store3(g, result.at(9), lanes);
    store(splat(static_cast<float>(inverse_4pi)) * layer, result.at(12));
  }

  void add_node_rows(const Record<12>* integrals, std::span<const Cell> sources, int row) const {
    std::array<Record<13>, lanes> by_row;
    std::array<Record<13>, lanes> by_source;
    for (int i = 0; i < lanes; ++i) {
      sum_corners(integrals, row + i, by_row[i]);
    }
    transpose(by_row.data(), by_source.data());
    for (std::size_t lane = 0; lane < sources.size(); ++lane) {
      const Cell& source = sources[lane];
      const Record<13>& sums = by_source[lane];
      const Columns p = columns_at(sums.at(0));
      const Floats3 g = load3(sums.at(9), lanes);
      if (has_traction_column(source)) {
        entries_.write(row, source.traction_slot, plus_identity(p, load(sums.at(12))));
      }
      for (int b = 0; b < 3; ++b) {
        if (const int column = source.node_slots[b]; column >= 0) {
          const Floats3 curl = splat3(narrowed(source.curls[b]));
          entries_.write(row, column,
                         entries_.plus_hypersingular(entries_.read(row, column), p, g, curl));
        }
      }
    }
  }

  void add_traction_rows(const Record<12>* integrals, std::span<const Cell> sources,
                         int first) const {
    std::array<Record<9>, lanes> by_row;
    std::array<Record<9>, lanes> by_source;
    for (int i = 0; i < lanes; ++i) {
      const int test = test_of_row_[first + i];
      for (int vector = 0; vector < 9; ++vector) {
        store(test < 0 ? splat(0) : load(integrals[test].at(vector)), by_row[i].at(vector));
      }
    }
    transpose(by_row.data(), by_source.data());
    const int row = shape_.first_traction_row() + first;
    for (std::size_t lane = 0; lane < sources.size(); ++lane) {
      const Cell& source = sources[lane];
      const Columns q = symmetric_at(by_source[lane].at(0));
      if (has_traction_column(source)) {
        entries_.write(row, source.traction_slot, entries_.single_layer(q));
      }
      for (int b = 0; b < 3; ++b) {
        if (const int column = source.node_slots[b]; column >= 0) {
          const Columns k =
              times_cross(q, splat3(narrowed(source.curls[b])), entries_.read(row, column));
          const Floats layer = load(by_source[lane].at(6 + b));
          entries_.write(row, column,
                         plus_identity(k, splat(static_cast<float>(inverse_4pi)) * layer));
        }
      }
    }
  }

  const Layout& layout_;
  BlockShape shape_;
  BlockEntries entries_;
  std::vector<std::vector<Corner>> corners_of_row_;
  std::vector<int> test_of_row_;
};

void sweep_block(const Layout& layout, const Material& material, const BlockShape& shape,
                 std::span<const ClosePair> close, float* block,
                 std::span<BlockKernel::Load> loads) {
  std::optional<Contraction> contraction;
  if (block != nullptr) {
    contraction.emplace(layout, material, shape, block);
  }
  std::vector<TractionSummer> summers(loads.begin(), loads.end());
  for (SourceSweep sweep(layout, close); sweep.advance();) {
    for (TractionSummer& summer : summers) {
      summer.add(sweep);
    }
    // Last, since it changes the integrals.
    if (contraction) {
      contraction->add(sweep.integrals(), sweep.sources());
    }
  }
  for (TractionSummer& summer : summers) {
    summer.finish();
  }
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(find_close);
HWY_EXPORT(sweep_block);

std::vector<ClosePair> BlockKernel::close_pairs() const {
  std::vector<ClosePair> pairs;
  HWY_DYNAMIC_DISPATCH(find_close)(layout_, pairs);
  return pairs;
}

void BlockKernel::sweep(const Material& material, const BlockShape& shape,
                        std::span<const ClosePair> close, float* block,
                        std::span<Load> loads) const {
  HWY_DYNAMIC_DISPATCH(sweep_block)(layout_, material, shape, close, block, loads);
}

}  // namespace betti::kernels
#endif
