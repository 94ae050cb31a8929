// BlockKernel's vector code. For one vector of sources at a time it
//   1. integrates them against every test cell,
//   2. sums the cells of each row,
//   3. transposes, so that rows fill the lanes, and
//   4. adds each source to its columns.
#include <bit>

#include "kernels/block.hpp"
#include "kernels/kelvin.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/block_lanes.cpp"
#include <hwy/foreach_target.h>

#include "kernels/block_integrals-inl.hpp"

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

// to[lane].at(vector)[row] = from[row].at(vector)[lane]
template <int N>
HWY_INLINE void transpose(const Record<N>* from, Record<N>* to) {
  for (int vector = 0; vector < N; ++vector) {
    std::array<Floats, lanes> v;
#pragma GCC unroll 16
    for (int i = 0; i < lanes; ++i) {
      v[i] = load(from[i].at(vector));
    }
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 4
    for (int round = 1; round < lanes; round *= 2) {
      std::array<Floats, lanes> next;
#pragma GCC unroll 8
      for (ptrdiff_t i = 0; i < lanes / 2; ++i) {
        next[i] = hn::ConcatEven(FloatTag(), v[2 * i + 1], v[2 * i]);
        next[i + lanes / 2] = hn::ConcatOdd(FloatTag(), v[2 * i + 1], v[2 * i]);
      }
#pragma GCC unroll 16
      for (int i = 0; i < lanes; ++i) {
        v[i] = next[i];
      }
    }
#endif
#pragma GCC unroll 16
    for (int i = 0; i < lanes; ++i) {
      store(v[i], to[i].at(vector));
    }
  }
}

// With Q = 2 mu U - G I and the curls s_a and s_b of two shape functions,
//   K u = Q (s_b x u) + layer_b u,     K' t = P t + layer_a t,     P = Q x s_a,
//   D u = mu G (2 (s_a . s_b) u - s_a (s_b . u)) - 2 mu P (s_b x u).
class Contraction {
 public:
  Contraction(const Layout& layout, const Material& material, const BlockShape& shape, float* block)
      : layout_(layout),
        shape_(shape),
        block_(block),
        stride_(shape.height()),
        mu_(static_cast<float>(material.mu)),
        iso_(static_cast<float>(2 * material.mu * KelvinFactors(material).iso - inverse_4pi)),
        dyad_(static_cast<float>(2 * material.mu * KelvinFactors(material).dyad)),
        corners_of_row_(BlockShape::padded(shape.node_rows)),
        test_of_row_(BlockShape::padded(shape.traction_rows), -1) {
    for (int test = 0; test < static_cast<int>(layout.tests.size()); ++test) {
      const Cell& cell = layout.tests[test];
      for (int a = 0; a < 3; ++a) {
        if (cell.node_slots[a] >= 0) {
          corners_of_row_[cell.node_slots[a]].push_back({test, a, narrowed(cell.curls[a])});
        }
      }
      if (cell.traction_slot >= 0) {
        test_of_row_[cell.traction_slot] = test;
      }
    }
  }

  // Turns each dyad into Q, whose trace still tells G.
  void add(Record<12>* integrals, std::span<const Cell> sources) const {
    for (std::size_t test = 0; test < layout_.tests.size(); ++test) {
      float* values = integrals[test].at(0);
      const Floats3 diagonal = load3(values, lanes);
      const Floats iso = splat(iso_) * (diagonal.x + diagonal.y + diagonal.z);
      store3(times_plus(splat(dyad_), diagonal, {iso, iso, iso}), values, lanes);
      store3(times(splat(dyad_), load3(values + 3 * lanes, lanes)), values + 3 * lanes, lanes);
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
  struct Columns {
    Floats3 x, y, z;
  };

  static HWY_INLINE Columns symmetric_at(const float* values) {
    const Floats3 d = load3(values, lanes);
    const Floats3 m = load3(values + 3 * lanes, lanes);
    return {{d.x, m.x, m.z}, {m.x, d.y, m.y}, {m.z, m.y, d.z}};
  }
  [[nodiscard]] HWY_INLINE Floats laplace_of(const Columns& q) const {
    return splat(static_cast<float>(inverse_4pi) / (3 * iso_ + dyad_)) * (q.x.x + q.y.y + q.z.z);
  }
  static HWY_INLINE Columns plus_identity(Columns m, Floats factor) {
    m.x.x += factor;
    m.y.y += factor;
    m.z.z += factor;
    return m;
  }
  // The matrix of u -> m (s x u) + sum u.
  static HWY_INLINE Columns times_cross(const Columns& m, const Floats3& s, const Columns& sum) {
    const Floats3 n{hn::Neg(s.x), hn::Neg(s.y), hn::Neg(s.z)};
    return {times_plus(n.y, m.z, times_plus(s.z, m.y, sum.x)),
            times_plus(n.z, m.x, times_plus(s.x, m.z, sum.y)),
            times_plus(n.x, m.y, times_plus(s.y, m.x, sum.z))};
  }
  [[nodiscard]] HWY_INLINE Columns read(int row, int column) const {
    const float* from = block_ + 9 * stride_ * column + row;
    return {load3(from, stride_), load3(from + 3 * stride_, stride_),
            load3(from + 6 * stride_, stride_)};
  }
  HWY_INLINE void write(int row, int column, const Columns& m) const {
    float* to = block_ + 9 * stride_ * column + row;
    store3(m.x, to, stride_);
    store3(m.y, to + 3 * stride_, stride_);
    store3(m.z, to + 6 * stride_, stride_);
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
      p = {cross_plus(q.x, s, p.x), cross_plus(q.y, s, p.y), cross_plus(q.z, s, p.z)};
      g = times_plus(laplace_of(q), s, g);
      layer += load(integrals[corner.test].at(9 + corner.index));
    }
    store3(p.x, result.at(0), lanes);
    store3(p.y, result.at(3), lanes);
    store3(p.z, result.at(6), lanes);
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
      const Columns p{load3(sums.at(0), lanes), load3(sums.at(3), lanes), load3(sums.at(6), lanes)};
      const Floats3 g = times(splat(0.5F), load3(sums.at(9), lanes));
      if (source.traction_slot >= 0) {
        write(row, source.traction_slot, plus_identity(p, load(sums.at(12))));
      }
      for (int b = 0; b < 3; ++b) {
        if (const int column = source.node_slots[b]; column >= 0) {
          const Floats3 s = splat3(narrowed(-2.0 * mu_ * source.curls[b]));
          const Columns d = times_cross(p, s, read(row, column));
          write(row, column,
                plus_identity(
                    {times_plus(s.x, g, d.x), times_plus(s.y, g, d.y), times_plus(s.z, g, d.z)},
                    splat(-2) * dot3(g, s)));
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
      if (source.traction_slot >= 0) {
        const Columns u = plus_identity(q, laplace_of(q));
        const Floats factor = splat(-0.5F / mu_);
        write(row, source.traction_slot,
              {times(factor, u.x), times(factor, u.y), times(factor, u.z)});
      }
      for (int b = 0; b < 3; ++b) {
        if (const int column = source.node_slots[b]; column >= 0) {
          const Columns k = times_cross(q, splat3(narrowed(source.curls[b])), read(row, column));
          const Floats layer = load(by_source[lane].at(6 + b));
          write(row, column, plus_identity(k, splat(static_cast<float>(inverse_4pi)) * layer));
        }
      }
    }
  }

  const Layout& layout_;
  BlockShape shape_;
  float* block_;
  ptrdiff_t stride_;
  float mu_, iso_, dyad_;
  std::vector<std::vector<Corner>> corners_of_row_;
  std::vector<int> test_of_row_;
};

void assemble_block(const Layout& layout, const Material& material, const BlockShape& shape,
                    std::span<const ClosePair> close, float* block) {
  const Contraction contraction(layout, material, shape, block);
  for (SourceSweep sweep(layout, close); sweep.advance();) {
    contraction.add(sweep.integrals(), sweep.sources());
  }
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(find_close);
HWY_EXPORT(assemble_block);

std::vector<ClosePair> BlockKernel::close_pairs() const {
  std::vector<ClosePair> pairs;
  HWY_DYNAMIC_DISPATCH(find_close)(layout_, pairs);
  return pairs;
}

void BlockKernel::assemble(const Material& material, const BlockShape& shape,
                           std::span<const ClosePair> close, float* block) const {
  HWY_DYNAMIC_DISPATCH(assemble_block)(layout_, material, shape, close, block);
}

}  // namespace betti::kernels
#endif
