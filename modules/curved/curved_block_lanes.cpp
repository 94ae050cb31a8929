// The vector code of a block of quadratic elements. For one vector of sources at a time it
//   1. takes the kernels between each test's samples and the sources' samples,
//   2. sums the test's samples into its rows,
//   3. transposes, so that rows fill the lanes, and
//   4. sums each source's samples into its columns.
// Most entries are those of D, which needs only curls. On a flat triangle those are linear, so step
// 1 then folds the six samples into three corners, and halves the later steps.
#include <algorithm>

#include "curved/curved_block.hpp"
#include "curved/unequal_pairs.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "curved/curved_block_lanes.cpp"
#include <hwy/foreach_target.h>

#include "curved/sample_kernels-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

HWY_INLINE bool has_tractions(const Carrier& carrier) {
  return std::ranges::max(carrier.traction_slots) >= 0;
}

class CurvedContraction {
 public:
  CurvedContraction(const CurvedBlock& block, const Material& material, float* values)
      : entries_(material, block.shape, values),
        kernels_(block, entries_),
        block_(block),
        mu_(static_cast<float>(material.mu)),
        node_sums_(std::size_t{samples} * BlockShape::padded(block.shape.node_rows)),
        layer_sums_(node_sums_.size()),
        traction_sums_(std::size_t{samples} * BlockShape::padded(block.shape.traction_rows)) {
    for (int p = 0; p < samples; ++p) {
      const Local at = elements::sample_place(p);
      for (int a = 0; a < elements::max_nodes; ++a) {
        layer_shapes_[a][p] = static_cast<float>(inverse_4pi * elements::node_shapes(2, at)[a]);
      }
      for (int k = 0; k < elements::max_tractions; ++k) {
        traction_shapes_[k][p] = static_cast<float>(elements::traction_shapes(2, at)[k]);
      }
    }
    std::vector<bool> begun(block.shape.node_rows);
    for (const CurvedCell& test : block.tests) {
      unsigned& bits = begins_rows_.emplace_back();
      for (int a = 0; a < elements::max_nodes; ++a) {
        if (const int row = test.node_slots[a]; row >= 0 && !begun[row]) {
          begun[row] = true;
          bits |= 1U << a;
        }
      }
    }
  }

  void add_sources() {
    enum Path : std::uint8_t { with_tractions, curved, flat };
    std::array<SourceBatch, 3> batches;
    const auto finish = [&](Path path) {
      if (batches[path].size > 0) {
        path == flat ? add<corners>(batches[path], false)
                     : add<samples>(batches[path], path == with_tractions);
        batches[path].size = 0;
      }
    };
    for (const CurvedCell& source : block_.sources) {
      const bool folds = source.element->is_flat && block_.shape.traction_rows == 0;
      const Path path = has_tractions(source) ? with_tractions : (folds ? flat : curved);
      batches[path].cells[batches[path].size++] = &source;
      if (batches[path].size == lanes) {
        finish(path);
      }
    }
    for (const Path path : {with_tractions, curved, flat}) {
      finish(path);
    }
  }

 private:
  using AtSamples = std::array<float, samples>;
  // P, then G s_a / 2.
  using NodeSums = Record<12>;
  // Q, then the source's layer.
  using TractionSums = Record<7>;

  // The sources have Q places each.
  template <int Q>
  void add(const SourceBatch& batch, bool source_tractions) {
    kernels_.load_sources(batch);
    for (std::size_t index = 0; index < block_.tests.size(); ++index) {
      const CurvedCell& test = block_.tests[index];
      const bool layers = source_tractions || has_tractions(test);
      prefetch_column(batch, index);
      layers ? kernels_.take<true>(test) : kernels_.take<false>(test);
      if constexpr (Q == corners) {
        kernels_.fold_sources();
      }
      if (test.element->is_flat && !layers) {
        kernels_.fold_test(Q);
        sum_into_node_rows<Q>(test, test.element->corner_curls, begins_rows_[index]);
      } else {
        sum_into_node_rows<Q>(test, test.element->curls, begins_rows_[index]);
      }
      if (source_tractions) {
        sum_test_layers(test, begins_rows_[index]);
      }
      if (layers) {
        sum_into_traction_rows(test);
      }
    }
    scale_curls<Q>(batch);
    for (int row = 0; row < block_.shape.node_rows; row += lanes) {
      BySource<12> sums;
      transpose_rows<Q>(node_sums_, row, sums);
      add_hypersingular<Q>(batch, sums, row);
      if (source_tractions) {
        add_adjoint(batch, sums, row);
      }
    }
    for (int row = 0; row < block_.shape.traction_rows; row += lanes) {
      add_traction_rows(batch, row);
    }
  }

  // The batch's columns come from memory, one with each test, while the tests are summed.
  HWY_INLINE void prefetch_column(const SourceBatch& batch, std::size_t index) const {
    if (index < elements::max_nodes * batch.size) {
      entries_.prefetch(batch.cells[index % batch.size]->node_slots[index / batch.size]);
    }
  }

  // Where the sums of a row are kept. Those of a vector of rows lie together.
  static std::size_t place_of(int row, int q) {
    return (row / lanes * samples + q) * lanes + row % lanes;
  }

  // P has no trace, which spares one of its sums.
  template <int Q, std::size_t P>
  HWY_NOINLINE void sum_into_node_rows(
      const CurvedCell& test,
      const std::array<std::array<CurvedElement::Vector, P>, elements::max_nodes>& curls,
      unsigned begins_rows) {
    static constexpr NodeSums nothing{};
    for (int a = 0; a < elements::max_nodes; ++a) {
      if (test.node_slots[a] < 0) {
        continue;
      }
      NodeSums* sums = &node_sums_[place_of(test.node_slots[a], 0)];
      for (int q = 0; q < Q; ++q, sums += lanes) {
        const NodeSums& before = (begins_rows >> a & 1) != 0 ? nothing : *sums;
        Columns m = columns_at(before.at(0));
        Floats3 g = load3(before.at(9), lanes);
#pragma GCC unroll 1
        for (std::size_t p = 0; p < P; ++p) {
          const SampleKernels::Channels& kernels = kernels_.at(p, q);
          const Floats3 s = splat3(curls[a][p]);
          const Columns k = symmetric_at(kernels.at(0));
          m.x.y = hn::NegMulAdd(k.x.x, s.z, m.x.y);
          m.x.z = hn::MulAdd(k.x.x, s.y, m.x.z);
          m.y.x = hn::MulAdd(k.y.y, s.z, m.y.x);
          m.y.z = hn::NegMulAdd(k.y.y, s.x, m.y.z);
          m.z.x = hn::NegMulAdd(k.z.z, s.y, m.z.x);
          m.z.y = hn::MulAdd(k.z.z, s.x, m.z.y);
          m.x.x = hn::MulAdd(k.x.y, s.z, m.x.x);
          m.x.z = hn::NegMulAdd(k.x.y, s.x, m.x.z);
          m.y.y = hn::NegMulAdd(k.x.y, s.z, m.y.y);
          m.y.z = hn::MulAdd(k.x.y, s.y, m.y.z);
          m.y.x = hn::NegMulAdd(k.y.z, s.y, m.y.x);
          m.y.y = hn::MulAdd(k.y.z, s.x, m.y.y);
          m.z.x = hn::MulAdd(k.y.z, s.z, m.z.x);
          m.x.x = hn::NegMulAdd(k.x.z, s.y, m.x.x);
          m.x.y = hn::MulAdd(k.x.z, s.x, m.x.y);
          m.z.y = hn::NegMulAdd(k.x.z, s.z, m.z.y);
          g = times_plus(load(kernels.at(SampleKernels::half_laplace)), s, g);
        }
        m.z.z = hn::Neg(m.x.x) - m.y.y;
        store_columns(m, sums->at(0));
        store3(g, sums->at(9), lanes);
      }
    }
  }

  void sum_test_layers(const CurvedCell& test, unsigned begins_rows) {
    for (int a = 0; a < elements::max_nodes; ++a) {
      for (int q = 0; q < samples && test.node_slots[a] >= 0; ++q) {
        float* to = layer_sums_[place_of(test.node_slots[a], q)].at(0);
        Floats sum = (begins_rows >> a & 1) != 0 ? splat(0) : load(to);
#pragma GCC unroll 6
        for (int p = 0; p < samples; ++p) {
          sum = hn::MulAdd(load(kernels_.at(p, q).at(SampleKernels::test_layer)),
                           splat(layer_shapes_[a][p]), sum);
        }
        store(sum, to);
      }
    }
  }

  void sum_into_traction_rows(const CurvedCell& test) {
    const Floats area = splat(static_cast<float>(test.element->area));
    for (int k = 0; k < elements::max_tractions; ++k) {
      for (int q = 0; q < samples && test.traction_slots[k] >= 0; ++q) {
        TractionSums& sums = traction_sums_[place_of(test.traction_slots[k], q)];
#pragma GCC unroll 7
        for (int c = 0; c < 7; ++c) {
          Floats sum = splat(0);
#pragma GCC unroll 6
          for (int p = 0; p < samples; ++p) {
            sum = hn::MulAdd(splat(traction_shapes_[k][p]),
                             load(kernels_.at(p, q).at(c < 6 ? c : SampleKernels::source_layer)),
                             sum);
          }
          store(area * sum, sums.at(c));
        }
      }
    }
  }

  // [q][source], with the rows from `first` on in the lanes.
  template <int N>
  using BySource = std::array<std::array<Record<N>, lanes>, samples>;

  template <int Q, int N>
  static HWY_NOINLINE void transpose_rows(const std::vector<Record<N>>& sums, int first,
                                          BySource<N>& to) {
    for (int q = 0; q < Q; ++q) {
      transpose(&sums[place_of(first, q)], to[q].data());
    }
  }

  template <int Q>
  void scale_curls(const SourceBatch& batch) {
    for (std::size_t lane = 0; lane < batch.size; ++lane) {
      const CurvedElement& source = *batch.cells[lane]->element;
      for (int b = 0; b < elements::max_nodes; ++b) {
        for (int q = 0; q < Q; ++q) {
          const auto [x, y, z] = Q == corners ? source.corner_curls[b][q] : source.curls[b][q];
          scaled_curls_[lane][b][q] = {-2 * mu_ * x, -2 * mu_ * y, -2 * mu_ * z};
        }
      }
    }
  }

  // With s = -2 mu s_b and h = G s_a / 2:  D u = P (s x u) + h (s . u) - 2 (h . s) u.
  template <int Q>
  HWY_NOINLINE void add_hypersingular(const SourceBatch& batch, const BySource<12>& sums,
                                      int row) const {
    for (std::size_t lane = 0; lane < batch.size; ++lane) {
      for (int b = 0; b < elements::max_nodes; ++b) {
        const int column = batch.cells[lane]->node_slots[b];
        if (column < 0) {
          continue;
        }
        Columns d = zero_columns();
        Floats along = splat(0);
        Floats across = splat(0);
#pragma GCC unroll 1
        for (int q = 0; q < Q; ++q) {
          const Floats3 s = splat3(scaled_curls_[lane][b][q]);
          const Columns p = columns_at(sums[q][lane].at(0));
          const Floats3 h = load3(sums[q][lane].at(9), lanes);
          const auto add = [&](Floats px, Floats py, Floats pz, Floats hi, Floats& x, Floats& y,
                               Floats& z) HWY_ATTR {
            y = hn::NegMulAdd(px, s.z, y);
            z = hn::MulAdd(px, s.y, z);
            x = hn::MulAdd(py, s.z, x);
            z = hn::NegMulAdd(py, s.x, z);
            x = hn::NegMulAdd(pz, s.y, x);
            y = hn::MulAdd(pz, s.x, y);
            x = hn::MulAdd(hi, s.x, x);
            y = hn::MulAdd(hi, s.y, y);
            z = hn::MulAdd(hi, s.z, z);
          };
          add(p.x.x, p.y.x, p.z.x, h.x, d.x.x, d.y.x, d.z.x);
          along = hn::MulAdd(h.x, s.x, along);
          add(p.x.y, p.y.y, p.z.y, h.y, d.x.y, d.y.y, d.z.y);
          across = hn::MulAdd(h.y, s.y, across);
          add(p.x.z, p.y.z, p.z.z, h.z, d.x.z, d.y.z, d.z.z);
          along = hn::MulAdd(h.z, s.z, along);
        }
        entries_.add(row, column, plus_identity(d, splat(-2) * (along + across)));
      }
    }
  }

  HWY_NOINLINE void add_adjoint(const SourceBatch& batch, const BySource<12>& sums, int row) const {
    BySource<1> layers;
    transpose_rows<samples>(layer_sums_, row, layers);
    for (std::size_t lane = 0; lane < batch.size; ++lane) {
      const CurvedCell& source = *batch.cells[lane];
      for (int k = 0; k < elements::max_tractions; ++k) {
        if (const int column = source.traction_slots[k]; column >= 0) {
          Columns sum = zero_columns();
          for (int q = 0; q < samples; ++q) {
            sum = scaled_plus(
                splat(static_cast<float>(source.element->area) * traction_shapes_[k][q]),
                plus_identity(columns_at(sums[q][lane].at(0)), load(layers[q][lane].at(0))), sum);
          }
          entries_.write(row, column, sum);
        }
      }
    }
  }

  HWY_NOINLINE void add_traction_rows(const SourceBatch& batch, int first) const {
    BySource<7> sums;
    transpose_rows<samples>(traction_sums_, first, sums);
    const int row = block_.shape.first_traction_row() + first;
    for (std::size_t lane = 0; lane < batch.size; ++lane) {
      const CurvedCell& source = *batch.cells[lane];
      for (int k = 0; k < elements::max_tractions; ++k) {
        if (const int column = source.traction_slots[k]; column >= 0) {
          Columns sum = zero_columns();
          for (int q = 0; q < samples; ++q) {
            sum = scaled_plus(
                splat(static_cast<float>(source.element->area) * traction_shapes_[k][q]),
                symmetric_at(sums[q][lane].at(0)), sum);
          }
          entries_.write(row, column, entries_.single_layer(sum));
        }
      }
      for (int b = 0; b < elements::max_nodes; ++b) {
        if (const int column = source.node_slots[b]; column >= 0) {
          Columns sum = zero_columns();
          Floats layer = splat(0);
          for (int q = 0; q < samples; ++q) {
            sum = times_cross(symmetric_at(sums[q][lane].at(0)),
                              splat3(source.element->curls[b][q]), sum);
            layer = hn::MulAdd(splat(layer_shapes_[b][q]), load(sums[q][lane].at(6)), layer);
          }
          entries_.add(row, column, plus_identity(sum, layer));
        }
      }
    }
  }

  BlockEntries entries_;
  SampleKernels kernels_;
  const CurvedBlock& block_;
  float mu_;
  std::array<AtSamples, elements::max_nodes> layer_shapes_{};  // phi / (4 pi)
  std::array<AtSamples, elements::max_tractions> traction_shapes_{};
  std::array<std::array<CurvedElement::AtSamples, elements::max_nodes>, lanes> scaled_curls_{};
  std::vector<unsigned> begins_rows_;  // Per test, the nodes whose rows no earlier test has.
  std::vector<NodeSums> node_sums_;
  std::vector<Record<1>> layer_sums_;
  std::vector<TractionSums> traction_sums_;
};

void assemble_curved(const CurvedBlock& block, const Material& material, float* values) {
  CurvedContraction(block, material, values).add_sources();
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(assemble_curved);

void assemble(const CurvedBlock& block, const Material& material, float* values) {
  if (!block.tests.empty()) {
    HWY_DYNAMIC_DISPATCH(assemble_curved)(block, material, values);
    add_unequal_pairs(block, material, values);
  }
}

}  // namespace betti::kernels
#endif
