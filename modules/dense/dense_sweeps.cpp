// Products in double precision with a narrow matrix that is read straight through, once.
#include <array>
#include <type_traits>

#include "dense/dense.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dense/dense_sweeps.cpp"
#include <hwy/foreach_target.h>

#include "dense/doubles-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace betti::kernels::HWY_NAMESPACE {

constexpr ptrdiff_t bytes_ahead = 4096;

// Several short streams defeat the hardware's own prefetching.
template <int Count, class Entry>
HWY_INLINE void prefetch(const Entry* values) {
#pragma GCC unroll 3
  for (int line = 0; line < Count; line += 64 / static_cast<int>(sizeof(Entry))) {
    __builtin_prefetch(values + line);
  }
}

// Takes rows that are `apart` from one another. Memory serves several distant streams much faster
// than one.
template <int Rows, bool Dots, bool Sum, class Entry>
HWY_INLINE void sweep_rows(const Entry* matrix, int first, int apart, ptrdiff_t width,
                           const RowProducts& p) {
  const DoubleTag tag;
  std::array<Doubles, Rows> dots;
  std::array<Doubles, Rows> factors;
#pragma GCC unroll 6
  for (int i = 0; i < Rows; ++i) {
    dots[i] = hn::Zero(tag);
    factors[i] = hn::Set(tag, Sum ? p.factors[first + i * apart] : 0);
  }
  const Entry* rows = matrix + first * width;
  const ptrdiff_t step = apart * width;
  const double* const along_data = p.along;
  double* const sum_data = p.sum;
  for (ptrdiff_t j = 0; j < width; j += double_lanes) {
    const Doubles along = Dots ? widened(along_data + j) : hn::Zero(tag);
    Doubles sum = Sum ? widened(sum_data + j) : hn::Zero(tag);
#pragma GCC unroll 6
    for (int i = 0; i < Rows; ++i) {
      const Doubles entries = widened(rows + i * step + j);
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
      p.dots[first + i * apart] += hn::GetLane(hn::SumOfLanes(tag, dots[i]));
    }
  }
}

template <bool Dots, bool Sum, class Entry>
HWY_INLINE void sweep(const Entry* matrix, int count, int width, const RowProducts& products) {
  constexpr int streams = 6;
  const int apart = count / streams;
  for (int row = 0; row < apart; ++row) {
    sweep_rows<streams, Dots, Sum>(matrix, row, apart, width, products);
  }
  for (int row = streams * apart; row < count; ++row) {
    sweep_rows<1, Dots, Sum>(matrix, row, 0, width, products);
  }
}

template <class Entry>
HWY_INLINE void sweep_matrix(const Entry* matrix, int count, int width,
                             const RowProducts& products) {
  if (products.dots != nullptr && products.sum != nullptr) {
    sweep<true, true>(matrix, count, width, products);
  } else if (products.dots != nullptr) {
    sweep<true, false>(matrix, count, width, products);
  } else if (products.sum != nullptr) {
    sweep<false, true>(matrix, count, width, products);
  }
}

// The dot products of some rows of a with some rows of b stay in registers.
template <int RowsOfA, int RowsOfB, class Entry>
HWY_INLINE void dot_tile(ptrdiff_t width, const double* a, const Entry* b, double* c,
                         ptrdiff_t c_stride) {
  const DoubleTag tag;
  std::array<Doubles, std::size_t{RowsOfA} * RowsOfB> sums;
#pragma GCC unroll 12
  for (Doubles& sum : sums) {
    sum = hn::Zero(tag);
  }
  const Entry* ahead = b + RowsOfB * width + bytes_ahead / sizeof(Entry);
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

template <class Entry>
HWY_INLINE void multiply_dots(ProductSize size, const double* a, const Entry* b, double* c,
                              ptrdiff_t c_stride) {
  const ptrdiff_t width = size.width;
  for_each_tile(size, [&](auto rows, auto inner, ptrdiff_t i, ptrdiff_t k) HWY_ATTR {
    dot_tile<rows, inner>(width, a + i * width, b + k * width, c + i * c_stride + k, c_stride);
  });
}

// A tile of a stays in registers, so b is read straight through.
template <int RowsOfA, int RowsOfB, class Entry>
HWY_INLINE void stream_tile(ptrdiff_t width, Strided<double> a, const Entry* b, double* c) {
  const DoubleTag tag;
  std::array<Doubles, std::size_t{RowsOfA} * RowsOfB> factors;
#pragma GCC unroll 12
  for (int i = 0; i < RowsOfA * RowsOfB; ++i) {
    factors[i] = hn::Set(tag, a.data[i / RowsOfB * a.row_stride + i % RowsOfB * a.column_stride]);
  }
  const Entry* ahead = b + RowsOfB * width + bytes_ahead / sizeof(Entry);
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

template <class Entry>
HWY_INLINE void multiply_streamed(ProductSize size, Strided<double> a, const Entry* b, double* c) {
  const ptrdiff_t width = size.width;
  for_each_tile(size, [&](auto rows, auto inner, ptrdiff_t i, ptrdiff_t k) HWY_ATTR {
    stream_tile<rows, inner>(
        width, {a.data + i * a.row_stride + k * a.column_stride, a.row_stride, a.column_stride},
        b + k * width, c + i * width);
  });
}

void sweep_floats(const float* matrix, int count, int width, const RowProducts& products) {
  sweep_matrix(matrix, count, width, products);
}
void sweep_shorts(const Short* matrix, int count, int width, const RowProducts& products) {
  sweep_matrix(matrix, count, width, products);
}
void dot_floats(ProductSize size, const double* a, const float* b, double* c, ptrdiff_t c_stride) {
  multiply_dots(size, a, b, c, c_stride);
}
void dot_shorts(ProductSize size, const double* a, const Short* b, double* c, ptrdiff_t c_stride) {
  multiply_dots(size, a, b, c, c_stride);
}
void stream_floats(ProductSize size, Strided<double> a, const float* b, double* c) {
  multiply_streamed(size, a, b, c);
}
void stream_shorts(ProductSize size, Strided<double> a, const Short* b, double* c) {
  multiply_streamed(size, a, b, c);
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(sweep_floats);
HWY_EXPORT(sweep_shorts);
HWY_EXPORT(dot_floats);
HWY_EXPORT(dot_shorts);
HWY_EXPORT(stream_floats);
HWY_EXPORT(stream_shorts);

void multiply_rows(const float* matrix, int count, int width, const RowProducts& products) {
  HWY_DYNAMIC_DISPATCH(sweep_floats)(matrix, count, width, products);
}
void multiply_add_transposed(ProductSize size, const double* a, const float* b, double* c,
                             std::ptrdiff_t c_stride) {
  HWY_DYNAMIC_DISPATCH(dot_floats)(size, a, b, c, c_stride);
}
void multiply_add(ProductSize size, Strided<double> a, const float* b, double* c) {
  HWY_DYNAMIC_DISPATCH(stream_floats)(size, a, b, c);
}

void multiply_rows(const Short* matrix, int count, int width, const RowProducts& products) {
  HWY_DYNAMIC_DISPATCH(sweep_shorts)(matrix, count, width, products);
}
void multiply_add_transposed(ProductSize size, const double* a, const Short* b, double* c,
                             std::ptrdiff_t c_stride) {
  HWY_DYNAMIC_DISPATCH(dot_shorts)(size, a, b, c, c_stride);
}
void multiply_add(ProductSize size, Strided<double> a, const Short* b, double* c) {
  HWY_DYNAMIC_DISPATCH(stream_shorts)(size, a, b, c);
}

}  // namespace betti::kernels
#endif
