#include "kernels/dense.hpp"

#include <array>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/dense.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using DoubleTag = hn::CappedTag<double, row_padding>;
using Doubles = hn::Vec<DoubleTag>;
constexpr ptrdiff_t double_lanes = hn::MaxLanes(DoubleTag());

struct Task : ProductSize {
  bool packed;  // Then the product overwrites c.
};

HWY_INLINE Doubles widened(const double* from) { return hn::LoadU(DoubleTag(), from); }
HWY_INLINE Doubles widened(const float* from) {
  return hn::PromoteTo(DoubleTag(), hn::LoadU(hn::Rebind<float, DoubleTag>(), from));
}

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

// Several short streams defeat the hardware's own prefetching.
template <int Count>
HWY_INLINE void prefetch(const float* values) {
#pragma GCC unroll 3
  for (int line = 0; line < Count; line += 16) {
    __builtin_prefetch(values + line);
  }
}

template <int Rows, bool Dots, bool Sum>
HWY_INLINE void sweep_rows(const float* matrix, int first, ptrdiff_t width, const RowProducts& p) {
  const DoubleTag tag;
  std::array<Doubles, Rows> dots;
  std::array<Doubles, Rows> factors;
#pragma GCC unroll 6
  for (int i = 0; i < Rows; ++i) {
    dots[i] = hn::Zero(tag);
    factors[i] = hn::Set(tag, Sum ? p.factors[first + i] : 0);
  }
  const float* rows = matrix + first * width;
  const float* ahead = rows + 2 * width * Rows;
  const double* const along_data = p.along;
  double* const sum_data = p.sum;
  for (ptrdiff_t j = 0; j < width; j += double_lanes, ahead += Rows * double_lanes) {
    prefetch<Rows * double_lanes>(ahead);
    const Doubles along = Dots ? widened(along_data + j) : hn::Zero(tag);
    Doubles sum = Sum ? widened(sum_data + j) : hn::Zero(tag);
#pragma GCC unroll 6
    for (int i = 0; i < Rows; ++i) {
      const Doubles entries = widened(rows + i * width + j);
      dots[i] = hn::MulAdd(entries, along, dots[i]);
      sum = hn::MulAdd(entries, factors[i], sum);
    }
    if constexpr (Sum) {
      hn::StoreU(sum, tag, sum_data + j);
    }
  }
  if constexpr (Dots) {
#pragma GCC unroll 6
    for (int i = 0; i < Rows; ++i) {
      p.dots[first + i] += hn::GetLane(hn::SumOfLanes(tag, dots[i]));
    }
  }
}

template <bool Dots, bool Sum>
HWY_INLINE void sweep(const float* matrix, int count, int width, const RowProducts& products) {
  int row = 0;
  for (; row + 6 <= count; row += 6) {
    sweep_rows<6, Dots, Sum>(matrix, row, width, products);
  }
  for (; row < count; ++row) {
    sweep_rows<1, Dots, Sum>(matrix, row, width, products);
  }
}

void sweep_matrix(const float* matrix, int count, int width, const RowProducts& products) {
  if (products.dots != nullptr && products.sum != nullptr) {
    sweep<true, true>(matrix, count, width, products);
  } else if (products.dots != nullptr) {
    sweep<true, false>(matrix, count, width, products);
  } else if (products.sum != nullptr) {
    sweep<false, true>(matrix, count, width, products);
  }
}

// The dot products of some rows of a with some rows of b stay in registers.
template <int RowsOfA, int RowsOfB>
HWY_INLINE void dot_tile(ptrdiff_t width, const double* a, const float* b, double* c,
                         ptrdiff_t c_stride) {
  const DoubleTag tag;
  std::array<Doubles, std::size_t{RowsOfA} * RowsOfB> sums;
#pragma GCC unroll 12
  for (Doubles& sum : sums) {
    sum = hn::Zero(tag);
  }
  const float* ahead = b + RowsOfB * width;
  for (ptrdiff_t j = 0; j < width; j += double_lanes, ahead += RowsOfB * double_lanes) {
    prefetch<RowsOfB * double_lanes>(ahead);
    std::array<Doubles, RowsOfA> factors;
#pragma GCC unroll 3
    for (int i = 0; i < RowsOfA; ++i) {
      factors[i] = widened(a + i * width + j);
    }
#pragma GCC unroll 4
    for (int k = 0; k < RowsOfB; ++k) {
      const Doubles entries = widened(b + k * width + j);
#pragma GCC unroll 3
      for (int i = 0; i < RowsOfA; ++i) {
        sums[i * RowsOfB + k] = hn::MulAdd(factors[i], entries, sums[i * RowsOfB + k]);
      }
    }
  }
#pragma GCC unroll 12
  for (int i = 0; i < RowsOfA * RowsOfB; ++i) {
    c[i / RowsOfB * c_stride + i % RowsOfB] += hn::GetLane(hn::SumOfLanes(tag, sums[i]));
  }
}

template <int N>
using Count = std::integral_constant<int, N>;

// Calls visit(rows, inner, i, k) for tiles of up to three rows from i on, and four from k on.
template <int Inner = 4, class Visit>
HWY_INLINE void for_each_tile(ProductSize size, const Visit& visit, ptrdiff_t k = 0) {
  for (; k + Inner <= size.inner; k += Inner) {
    ptrdiff_t i = 0;
    for (; i + 3 <= size.rows; i += 3) {
      visit(Count<3>(), Count<Inner>(), i, k);
    }
    if (size.rows - i == 2) {
      visit(Count<2>(), Count<Inner>(), i, k);
    } else if (size.rows - i == 1) {
      visit(Count<1>(), Count<Inner>(), i, k);
    }
  }
  if constexpr (Inner > 1) {
    for_each_tile<Inner - 1>(size, visit, k);
  }
}

void multiply_dots(ProductSize size, const double* a, const float* b, double* c,
                   ptrdiff_t c_stride) {
  const ptrdiff_t width = size.width;
  for_each_tile(size, [&](auto rows, auto inner, ptrdiff_t i, ptrdiff_t k) HWY_ATTR {
    dot_tile<rows, inner>(width, a + i * width, b + k * width, c + i * c_stride + k, c_stride);
  });
}

// A tile of a stays in registers, so b is read straight through.
template <int RowsOfA, int RowsOfB>
HWY_INLINE void stream_tile(ptrdiff_t width, Strided<double> a, const float* b, double* c) {
  const DoubleTag tag;
  std::array<Doubles, std::size_t{RowsOfA} * RowsOfB> factors;
#pragma GCC unroll 12
  for (int i = 0; i < RowsOfA * RowsOfB; ++i) {
    factors[i] = hn::Set(tag, a.data[i / RowsOfB * a.row_stride + i % RowsOfB * a.column_stride]);
  }
  const float* ahead = b + RowsOfB * width;
  for (ptrdiff_t j = 0; j < width; j += double_lanes, ahead += RowsOfB * double_lanes) {
    prefetch<RowsOfB * double_lanes>(ahead);
    std::array<Doubles, RowsOfA> sums;
#pragma GCC unroll 3
    for (int i = 0; i < RowsOfA; ++i) {
      sums[i] = widened(c + i * width + j);
    }
#pragma GCC unroll 4
    for (int k = 0; k < RowsOfB; ++k) {
      const Doubles entries = widened(b + k * width + j);
#pragma GCC unroll 3
      for (int i = 0; i < RowsOfA; ++i) {
        sums[i] = hn::MulAdd(factors[i * RowsOfB + k], entries, sums[i]);
      }
    }
#pragma GCC unroll 3
    for (int i = 0; i < RowsOfA; ++i) {
      hn::StoreU(sums[i], tag, c + i * width + j);
    }
  }
}

void multiply_streamed(ProductSize size, Strided<double> a, const float* b, double* c) {
  const ptrdiff_t width = size.width;
  for_each_tile(size, [&](auto rows, auto inner, ptrdiff_t i, ptrdiff_t k) HWY_ATTR {
    stream_tile<rows, inner>(
        width, {a.data + i * a.row_stride + k * a.column_stride, a.row_stride, a.column_stride},
        b + k * width, c + i * width);
  });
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
HWY_EXPORT(sweep_matrix);
HWY_EXPORT(multiply_dots);
HWY_EXPORT(multiply_streamed);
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
void multiply_add(ProductSize size, Strided<double> a, const float* b, double* c) {
  HWY_DYNAMIC_DISPATCH(multiply_streamed)(size, a, b, c);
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

void multiply_rows(const float* matrix, int count, int width, const RowProducts& products) {
  HWY_DYNAMIC_DISPATCH(sweep_matrix)(matrix, count, width, products);
}

void multiply_add_transposed(ProductSize size, const double* a, const float* b, double* c,
                             std::ptrdiff_t c_stride) {
  HWY_DYNAMIC_DISPATCH(multiply_dots)(size, a, b, c, c_stride);
}

std::string vector_target() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace betti::kernels
#endif
