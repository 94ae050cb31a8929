// From kernel integrals to the entries of a block, for flat and curved elements alike. Highway
// includes this once per target, hence the toggling guard.
#if defined(BETTI_KERNELS_BLOCK_ENTRIES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BETTI_KERNELS_BLOCK_ENTRIES_INL
#undef BETTI_KERNELS_BLOCK_ENTRIES_INL
#else
#define BETTI_KERNELS_BLOCK_ENTRIES_INL
#endif

#include "dense/lanes-inl.hpp"
#include "kernels/block_shape.hpp"
#include "kernels/kelvin.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

inline constexpr ptrdiff_t lanes = float_lanes;

// N vectors, aligned.
template <int N>
struct alignas(sizeof(float) * lanes) Record {
  std::array<float, N * lanes> values;
  float* at(int vector) { return &values[vector * lanes]; }
  [[nodiscard]] const float* at(int vector) const { return &values[vector * lanes]; }
};

#if HWY_TARGET == HWY_AVX2
// Shuffles across the halves of a vector are slow there, so only the last round has them.
HWY_INLINE void transpose_eight(std::array<Floats, lanes>& v) {
  const FloatTag tag;
  const hn::Repartition<double, FloatTag> pairs;
  std::array<Floats, lanes> w;
#pragma GCC unroll 4
  for (int i = 0; i < lanes / 2; ++i) {
    const int row = i / 2 * 4;
    const auto zip = [&](int first) HWY_ATTR {
      return hn::BitCast(pairs, i % 2 == 0 ? hn::InterleaveLower(tag, v[first], v[first + 1])
                                           : hn::InterleaveUpper(tag, v[first], v[first + 1]));
    };
    w[std::size_t{2} * i] = hn::BitCast(tag, hn::InterleaveLower(pairs, zip(row), zip(row + 2)));
    w[2 * i + 1] = hn::BitCast(tag, hn::InterleaveUpper(pairs, zip(row), zip(row + 2)));
  }
#pragma GCC unroll 4
  for (int i = 0; i < lanes / 2; ++i) {
    v[i] = hn::ConcatLowerLower(tag, w[i + 4], w[i]);
    v[i + 4] = hn::ConcatUpperUpper(tag, w[i + 4], w[i]);
  }
}
#endif

// to[lane].at(vector)[row] = from[row].at(vector)[lane]
template <int N>
HWY_INLINE void transpose(const Record<N>* from, Record<N>* to) {
  for (int vector = 0; vector < N; ++vector) {
    std::array<Floats, lanes> v;
#pragma GCC unroll 16
    for (int i = 0; i < lanes; ++i) {
      v[i] = load(from[i].at(vector));
    }
#if HWY_TARGET == HWY_AVX2
    transpose_eight(v);
#elif HWY_TARGET != HWY_SCALAR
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

// A 3 by 3 matrix in each lane.
struct Columns {
  Floats3 x, y, z;
};

HWY_INLINE Columns zero_columns() {
  const Floats3 zero = splat3({0, 0, 0});
  return {zero, zero, zero};
}
HWY_INLINE Columns columns_at(const float* values, ptrdiff_t stride = lanes) {
  return {load3(values, stride), load3(values + 3 * stride, stride),
          load3(values + 6 * stride, stride)};
}
HWY_INLINE void store_columns(const Columns& m, float* values, ptrdiff_t stride = lanes) {
  store3(m.x, values, stride);
  store3(m.y, values + 3 * stride, stride);
  store3(m.z, values + 6 * stride, stride);
}
HWY_INLINE Columns symmetric_at(const float* values) {
  const Floats3 d = load3(values, lanes);
  const Floats3 m = load3(values + 3 * lanes, lanes);
  return {{d.x, m.x, m.z}, {m.x, d.y, m.y}, {m.z, m.y, d.z}};
}
HWY_INLINE Columns plus_identity(Columns m, Floats factor) {
  m.x.x += factor;
  m.y.y += factor;
  m.z.z += factor;
  return m;
}
HWY_INLINE Columns scaled_plus(Floats s, const Columns& m, const Columns& sum) {
  return {times_plus(s, m.x, sum.x), times_plus(s, m.y, sum.y), times_plus(s, m.z, sum.z)};
}
// The matrix of u -> (m u) x s + sum u.
HWY_INLINE Columns crossed_plus(const Columns& m, const Floats3& s, const Columns& sum) {
  return {cross_plus(m.x, s, sum.x), cross_plus(m.y, s, sum.y), cross_plus(m.z, s, sum.z)};
}
// The matrix of u -> m (s x u) + sum u.
HWY_INLINE Columns times_cross(const Columns& m, const Floats3& s, const Columns& sum) {
  const Floats3 n{hn::Neg(s.x), hn::Neg(s.y), hn::Neg(s.z)};
  return {times_plus(n.y, m.z, times_plus(s.z, m.y, sum.x)),
          times_plus(n.z, m.x, times_plus(s.x, m.z, sum.y)),
          times_plus(n.x, m.y, times_plus(s.y, m.x, sum.z))};
}

// With Q = 2 mu U - G I and the curls s_a and s_b of two shape functions,
//   K u = Q (s_b x u) + layer_b u,     K' t = P t + layer_a t,     P = Q x s_a,
//   D u = mu G (2 (s_a . s_b) u - s_a (s_b . u)) - 2 mu P (s_b x u).
class BlockEntries {
 public:
  BlockEntries(const Material& material, const BlockShape& shape, float* block)
      : block_(block),
        stride_(shape.height()),
        mu_(static_cast<float>(material.mu)),
        iso_(static_cast<float>(BlockFactors(material).iso)),
        dyad_(static_cast<float>(BlockFactors(material).dyad)),
        single_(static_cast<float>(BlockFactors(material).single)) {}

  // Q = iso I / r + dyad R (x) R / r^3
  [[nodiscard]] float iso() const { return iso_; }
  [[nodiscard]] float dyad() const { return dyad_; }

  // In place. The trace of Q still tells G.
  HWY_INLINE void turn_dyad_into_q(float* values) const {
    const Floats3 diagonal = load3(values, lanes);
    const Floats iso = splat(iso_) * (diagonal.x + diagonal.y + diagonal.z);
    store3(times_plus(splat(dyad_), diagonal, {iso, iso, iso}), values, lanes);
    store3(times(splat(dyad_), load3(values + 3 * lanes, lanes)), values + 3 * lanes, lanes);
  }
  [[nodiscard]] HWY_INLINE Floats laplace_of(const Columns& q) const {
    return splat(static_cast<float>(inverse_4pi) / (3 * iso_ + dyad_)) * (q.x.x + q.y.y + q.z.z);
  }
  // -V
  [[nodiscard]] HWY_INLINE Columns single_layer(const Columns& q) const {
    return scaled_plus(splat(-single_), plus_identity(q, laplace_of(q)), zero_columns());
  }
  // sum + D, from P, g = G s_a and the curl s_b.
  [[nodiscard]] HWY_INLINE Columns plus_hypersingular(const Columns& sum, const Columns& p,
                                                      const Floats3& g, const Floats3& curl) const {
    const Floats3 s = times(splat(-2 * mu_), curl);
    const Floats3 half = times(splat(0.5F), g);
    const Columns d = times_cross(p, s, sum);
    return plus_identity(
        {times_plus(s.x, half, d.x), times_plus(s.y, half, d.y), times_plus(s.z, half, d.z)},
        hn::Neg(dot3(g, s)));
  }

  // A vector of rows, from `row` on.
  [[nodiscard]] HWY_INLINE Columns read(int row, int column) const {
    return columns_at(block_ + 9 * stride_ * column + row, stride_);
  }
  HWY_INLINE void write(int row, int column, const Columns& m) const {
    store_columns(m, block_ + 9 * stride_ * column + row, stride_);
  }

  HWY_INLINE void add(int row, int column, const Columns& m) const {
    float* to = block_ + 9 * stride_ * column + row;
    const ptrdiff_t stride = stride_;
    const auto add_three = [&](const Floats3& part, float* first) HWY_ATTR {
      add_to(first, part.x);
      add_to(first + stride, part.y);
      add_to(first + 2 * stride, part.z);
    };
    add_three(m.x, to);
    add_three(m.y, to + 3 * stride);
    add_three(m.z, to + 6 * stride);
  }

  // Asks the cache for a column, unless it is negative.
  HWY_INLINE void prefetch(int column) const {
    constexpr int line = 16;
    for (ptrdiff_t i = 0; column >= 0 && i < 9 * stride_; i += line) {
      __builtin_prefetch(block_ + 9 * stride_ * column + i, 1, 2);
    }
  }

 private:
  float* block_;
  ptrdiff_t stride_;
  float mu_, iso_, dyad_, single_;
};

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
