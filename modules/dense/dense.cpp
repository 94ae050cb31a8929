#include "dense/dense.hpp"

#include <array>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dense/dense.cpp"
#include <hwy/foreach_target.h>

#include "dense/doubles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

struct Task : ProductSize {
  bool packed;  // Then the product overwrites c.
};

// A vector of b. The widest vectors of floats span two strips of a packed matrix.
template <class Tag, class Scalar>
HWY_INLINE hn::Vec<Tag> load_factors(const Scalar* from, [[maybe_unused]] ptrdiff_t strips_apart) {
  if constexpr (std::is_same_v<hn::TFromD<Tag>, double>) {
    return widened(from);
#if HWY_TARGET != HWY_SCALAR
  } else if constexpr (hn::MaxLanes(Tag()) > row_padding) {
    const hn::Half<Tag> half;
    return hn::Combine(Tag(), hn::LoadU(half, from + strips_apart * row_padding),
                       hn::LoadU(half, from));
#endif
  } else {
    return hn::LoadU(Tag(), from);
  }
}

// A tile of c stays in registers.
template <class Tag, int Rows, int Vectors, class Scalar, class Real>
HWY_INLINE void multiply_tile(Task size, Strided<Real> a, const Scalar* b, ptrdiff_t column,
                              Real* c) {
  constexpr ptrdiff_t lanes = hn::MaxLanes(Tag());
  std::array<std::array<hn::Vec<Tag>, Vectors>, Rows> sums;
#pragma GCC unroll 24
  for (int i = 0; i < Rows * Vectors; ++i) {
    const Real* start = c + ptrdiff_t{size.width} * (i / Vectors) + i % Vectors * lanes;
    sums[i / Vectors][i % Vectors] = size.packed ? hn::Zero(Tag()) : hn::LoadU(Tag(), start);
  }
  std::array<ptrdiff_t, Vectors> starts;
#pragma GCC unroll 3
  for (int v = 0; v < Vectors; ++v) {
    const ptrdiff_t j = column + v * lanes;
    starts[v] = size.packed ? static_cast<ptrdiff_t>(packed_index(size.inner, 0, j)) : j;
  }
  const ptrdiff_t step = size.packed ? row_padding : size.width;
  for (int k = 0; k < size.inner; ++k, b += step, a.data += a.column_stride) {
    std::array<hn::Vec<Tag>, Vectors> row;
#pragma GCC unroll 3
    for (int v = 0; v < Vectors; ++v) {
      row[v] = load_factors<Tag>(b + starts[v], size.packed ? size.inner : 1);
    }
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) {
      const hn::Vec<Tag> factor = hn::Set(Tag(), a.data[i * a.row_stride]);
#pragma GCC unroll 3
      for (int v = 0; v < Vectors; ++v) {
        sums[i][v] = hn::MulAdd(factor, row[v], sums[i][v]);
      }
    }
  }
#pragma GCC unroll 24
  for (int i = 0; i < Rows * Vectors; ++i) {
    hn::StoreU(sums[i / Vectors][i % Vectors], Tag(),
               c + ptrdiff_t{size.width} * (i / Vectors) + i % Vectors * lanes);
  }
}

template <class Tag, int Rows, int Vectors, class Scalar, class Real>
HWY_INLINE void multiply_panel(Task size, Strided<Real> a, const Scalar* b, ptrdiff_t column,
                               Real* c) {
  for (; size.rows >= Rows; size.rows -= Rows) {
    multiply_tile<Tag, Rows, Vectors>(size, a, b, column, c);
    a.data += Rows * a.row_stride;
    c += ptrdiff_t{Rows} * size.width;
  }
  if constexpr (Rows > 1) {
    multiply_panel<Tag, (Rows > 4 ? 4 : Rows - 1), Vectors>(size, a, b, column, c);
  }
}

// Takes the whole vectors from `column` on, and returns where they end.
template <class Tag, class Scalar, class Real>
HWY_INLINE ptrdiff_t multiply_any(Task size, Strided<Real> a, const Scalar* b, Real* c,
                                  ptrdiff_t column = 0) {
  constexpr int tile_rows = double_lanes == 8 ? 8 : 4;  // AVX-512 has twice the registers.
  constexpr ptrdiff_t lanes = hn::MaxLanes(Tag());
  for (ptrdiff_t left = (size.width - column) / lanes; left > 0;) {
    const ptrdiff_t vectors = left == 4 ? 2 : std::min<ptrdiff_t>(left, 3);
    if (vectors == 3) {
      multiply_panel<Tag, tile_rows, 3>(size, a, b, column, c + column);
    } else if (vectors == 2) {
      multiply_panel<Tag, tile_rows, 2>(size, a, b, column, c + column);
    } else {
      multiply_panel<Tag, 8, 1>(size, a, b, column, c + column);
    }
    column += vectors * lanes;
    left -= vectors;
  }
  return column;
}

void multiply_doubles(ProductSize size, Strided<double> a, const double* b, double* c) {
  multiply_any<DoubleTag>({size, false}, a, b, c);
}
void multiply_mixed(ProductSize size, Strided<double> a, const float* b, double* c) {
  multiply_any<DoubleTag>({size, true}, a, b, c);
}
void multiply_floats(ProductSize size, bool packed, Strided<float> a, const float* b, float* c) {
  using Wide = hn::CappedTag<float, std::size_t{2} * row_padding>;
  [[maybe_unused]] const ptrdiff_t end = multiply_any<Wide>({size, packed}, a, b, c);
  if constexpr (hn::MaxLanes(Wide()) > row_padding) {
    multiply_any<hn::CappedTag<float, row_padding>>({size, packed}, a, b, c, end);
  }
}

HWY_INLINE void store_as(Doubles value, double* to) { hn::StoreU(value, DoubleTag(), to); }
HWY_INLINE void store_as(Doubles value, float* to) {
  const hn::Rebind<float, DoubleTag> tag;
  hn::StoreU(hn::DemoteTo(tag, value), tag, to);
}

template <bool Adds, class From, class To>
HWY_INLINE void entry_products(int width, const double* a, const From* b, To* to) {
  for (ptrdiff_t i = 0; i < width; i += double_lanes) {
    const Doubles x = widened(a + i);
    const Doubles y = widened(b + i);
    store_as(Adds ? hn::MulAdd(x, y, widened(to + i)) : x * y, to + i);
  }
}

void set_doubles(int width, const double* a, const double* b, double* to) {
  entry_products<false>(width, a, b, to);
}
void set_floats(int width, const double* a, const double* b, float* to) {
  entry_products<false>(width, a, b, to);
}
void scale_floats(int width, const double* a, const float* b, float* to) {
  entry_products<false>(width, a, b, to);
}
void add_doubles(int width, const double* a, const double* b, double* to) {
  entry_products<true>(width, a, b, to);
}
void add_floats(int width, const double* a, const float* b, double* to) {
  entry_products<true>(width, a, b, to);
}

const char* target_name() {
  return HWY_TARGET == HWY_AVX3 ? "AVX-512" : hwy::TargetName(HWY_TARGET);
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(multiply_doubles);
HWY_EXPORT(multiply_mixed);
HWY_EXPORT(multiply_floats);
HWY_EXPORT(set_doubles);
HWY_EXPORT(set_floats);
HWY_EXPORT(scale_floats);
HWY_EXPORT(add_doubles);
HWY_EXPORT(add_floats);
HWY_EXPORT(target_name);

void multiply_entries(int width, const double* a, const double* b, double* to) {
  HWY_DYNAMIC_DISPATCH(set_doubles)(width, a, b, to);
}
void multiply_entries(int width, const double* a, const double* b, float* to) {
  HWY_DYNAMIC_DISPATCH(set_floats)(width, a, b, to);
}
void multiply_entries(int width, const double* a, const float* b, float* to) {
  HWY_DYNAMIC_DISPATCH(scale_floats)(width, a, b, to);
}
void multiply_add_entries(int width, const double* a, const double* b, double* to) {
  HWY_DYNAMIC_DISPATCH(add_doubles)(width, a, b, to);
}
void multiply_add_entries(int width, const double* a, const float* b, double* to) {
  HWY_DYNAMIC_DISPATCH(add_floats)(width, a, b, to);
}

void multiply_add(ProductSize size, Strided<double> a, const double* b, double* c) {
  HWY_DYNAMIC_DISPATCH(multiply_doubles)(size, a, b, c);
}

void multiply_packed(ProductSize size, Strided<double> a, const float* b, double* c) {
  HWY_DYNAMIC_DISPATCH(multiply_mixed)(size, a, b, c);
}
void multiply_packed(ProductSize size, Strided<float> a, const float* b, float* c) {
  HWY_DYNAMIC_DISPATCH(multiply_floats)(size, true, a, b, c);
}

void multiply_add(ProductSize size, Strided<float> a, const float* b, float* c) {
  HWY_DYNAMIC_DISPATCH(multiply_floats)(size, false, a, b, c);
}

std::string vector_target() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace betti::kernels
#endif
