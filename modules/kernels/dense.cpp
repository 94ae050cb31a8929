#include "kernels/dense.hpp"

#include <array>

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

// A tile of c stays in registers.
template <int Rows, int Vectors, class Scalar>
HWY_INLINE void multiply_tile(Task size, Strided a, const Scalar* b, ptrdiff_t column, double* c) {
  std::array<std::array<Doubles, Vectors>, Rows> sums;
#pragma GCC unroll 24
  for (int i = 0; i < Rows * Vectors; ++i) {
    const double* start = c + ptrdiff_t{size.width} * (i / Vectors) + i % Vectors * double_lanes;
    sums[i / Vectors][i % Vectors] = size.packed ? hn::Zero(DoubleTag()) : widened(start);
  }
  std::array<ptrdiff_t, Vectors> starts;
#pragma GCC unroll 3
  for (int v = 0; v < Vectors; ++v) {
    const ptrdiff_t j = column + v * double_lanes;
    starts[v] = size.packed ? static_cast<ptrdiff_t>(packed_index(size.inner, 0, j)) : j;
  }
  const ptrdiff_t step = size.packed ? row_padding : size.width;
  for (int k = 0; k < size.inner; ++k, b += step, a.data += a.column_stride) {
    std::array<Doubles, Vectors> row;
#pragma GCC unroll 3
    for (int v = 0; v < Vectors; ++v) {
      row[v] = widened(b + starts[v]);
    }
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) {
      const Doubles factor = hn::Set(DoubleTag(), a.data[i * a.row_stride]);
#pragma GCC unroll 3
      for (int v = 0; v < Vectors; ++v) {
        sums[i][v] = hn::MulAdd(factor, row[v], sums[i][v]);
      }
    }
  }
#pragma GCC unroll 24
  for (int i = 0; i < Rows * Vectors; ++i) {
    hn::StoreU(sums[i / Vectors][i % Vectors], DoubleTag(),
               c + ptrdiff_t{size.width} * (i / Vectors) + i % Vectors * double_lanes);
  }
}

template <int Rows, int Vectors, class Scalar>
HWY_INLINE void multiply_panel(Task size, Strided a, const Scalar* b, ptrdiff_t column, double* c) {
  for (; size.rows >= Rows; size.rows -= Rows) {
    multiply_tile<Rows, Vectors>(size, a, b, column, c);
    a.data += Rows * a.row_stride;
    c += ptrdiff_t{Rows} * size.width;
  }
  if constexpr (Rows > 1) {
    multiply_panel<(Rows == 3 ? 1 : (Rows == 4 ? 3 : 4)), Vectors>(size, a, b, column, c);
  }
}

template <class Scalar>
HWY_INLINE void multiply_any(Task size, Strided a, const Scalar* b, double* c) {
  constexpr int tile_rows = double_lanes == 8 ? 8 : 4;  // AVX-512 has twice the registers.
  ptrdiff_t column = 0;
  for (ptrdiff_t left = size.width / double_lanes; left > 0;) {
    const ptrdiff_t vectors = left == 4 ? 2 : std::min<ptrdiff_t>(left, 3);
    if (vectors == 3) {
      multiply_panel<tile_rows, 3>(size, a, b, column, c + column);
    } else if (vectors == 2) {
      multiply_panel<tile_rows, 2>(size, a, b, column, c + column);
    } else {
      multiply_panel<tile_rows, 1>(size, a, b, column, c + column);
    }
    column += vectors * double_lanes;
    left -= vectors;
  }
}

void multiply_doubles(ProductSize size, Strided a, const double* b, double* c) {
  multiply_any({size, false}, a, b, c);
}
void multiply_floats(ProductSize size, bool packed, Strided a, const float* b, double* c) {
  multiply_any({size, packed}, a, b, c);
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
    // Several short streams defeat the hardware's own prefetching.
#pragma GCC unroll 3
    for (int line = 0; line < Rows * double_lanes; line += 16) {
      __builtin_prefetch(ahead + line);
    }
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

void set_products(int width, const double* a, const double* b, double* to) {
  for (ptrdiff_t i = 0; i < width; i += double_lanes) {
    hn::StoreU(widened(a + i) * widened(b + i), DoubleTag(), to + i);
  }
}

void add_products(int width, const double* a, const double* b, double* to) {
  for (ptrdiff_t i = 0; i < width; i += double_lanes) {
    hn::StoreU(hn::MulAdd(widened(a + i), widened(b + i), widened(to + i)), DoubleTag(), to + i);
  }
}

const char* target_name() {
  return HWY_TARGET == HWY_AVX3 ? "AVX-512" : hwy::TargetName(HWY_TARGET);
}

}  // namespace betti::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace betti::kernels {

HWY_EXPORT(multiply_doubles);
HWY_EXPORT(multiply_floats);
HWY_EXPORT(sweep_matrix);
HWY_EXPORT(set_products);
HWY_EXPORT(add_products);
HWY_EXPORT(target_name);

void multiply_entries(int width, const double* a, const double* b, double* to) {
  HWY_DYNAMIC_DISPATCH(set_products)(width, a, b, to);
}

void multiply_add_entries(int width, const double* a, const double* b, double* to) {
  HWY_DYNAMIC_DISPATCH(add_products)(width, a, b, to);
}

void multiply_add(ProductSize size, Strided a, const double* b, double* c) {
  HWY_DYNAMIC_DISPATCH(multiply_doubles)(size, a, b, c);
}

void multiply_packed(ProductSize size, Strided a, const float* b, double* c) {
  HWY_DYNAMIC_DISPATCH(multiply_floats)(size, true, a, b, c);
}

void multiply_add(ProductSize size, Strided a, const float* b, double* c) {
  HWY_DYNAMIC_DISPATCH(multiply_floats)(size, false, a, b, c);
}

void multiply_rows(const float* matrix, int count, int width, const RowProducts& products) {
  HWY_DYNAMIC_DISPATCH(sweep_matrix)(matrix, count, width, products);
}

std::string vector_target() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace betti::kernels
#endif
