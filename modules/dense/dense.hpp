#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>

namespace betti::kernels {

/// Rows that vector code runs along are padded with zeros to a multiple of this.
inline constexpr int row_padding = 8;
constexpr int padded_row(int length) {
  return (length + row_padding - 1) / row_padding * row_padding;
}

/// A matrix whose entry (i, j) is data[i row_stride + j column_stride].
template <class Real>
struct Strided {
  const Real* data;
  std::ptrdiff_t row_stride;
  std::ptrdiff_t column_stride = 1;
};

/// An integer of 24 bits, lowest byte first, which stands for 256 times its value. A vector load
/// reads up to `overread` more of them than it uses.
struct Short {
  static constexpr int overread = 6;
  std::array<std::uint8_t, 3> bytes;
};

struct ProductSize {
  int rows, inner, width;  ///< `width` is padded.
};

/// c += a b. The rows of b and c are contiguous, and `width` long.
void multiply_add(ProductSize size, Strided<double> a, const double* b, double* c);
void multiply_add(ProductSize size, Strided<double> a, const float* b, double* c);
void multiply_add(ProductSize size, Strided<double> a, const Short* b, double* c);
void multiply_add(ProductSize size, Strided<float> a, const float* b, float* c);

/// Where a packed matrix of `inner` rows has entry (k, j): it is stored in strips of a few columns,
/// which a product reads straight through.
constexpr std::size_t packed_index(std::size_t inner, std::size_t k, std::size_t j) {
  return (j / row_padding * inner + k) * row_padding + j % row_padding;
}
/// c = a b, for a packed b, in the precision of c.
void multiply_packed(ProductSize size, Strided<double> a, const float* b, double* c);
void multiply_packed(ProductSize size, Strided<float> a, const float* b, float* c);

/// Both products of a matrix of `count` rows, in one pass over it and in double precision:
///   dots += matrix along,   sum += matrix' factors.
/// `width` is padded. A product whose result is null is left out.
struct RowProducts {
  const double* along = nullptr;
  double* dots = nullptr;
  const double* factors = nullptr;
  double* sum = nullptr;
};
void multiply_rows(const float* matrix, int count, int width, const RowProducts& products);
void multiply_rows(const Short* matrix, int count, int width, const RowProducts& products);

/// c += a b', where the `size.rows` rows of a and the `size.inner` rows of b are `size.width` long.
/// The rows of c are `c_stride` apart.
void multiply_add_transposed(ProductSize size, const double* a, const float* b, double* c,
                             std::ptrdiff_t c_stride);
void multiply_add_transposed(ProductSize size, const double* a, const Short* b, double* c,
                             std::ptrdiff_t c_stride);

/// to = a b, or to += a b, entry by entry. `width` is padded.
void multiply_entries(int width, const double* a, const double* b, double* to);
void multiply_entries(int width, const double* a, const double* b, float* to);
void multiply_entries(int width, const double* a, const float* b, float* to);
void multiply_add_entries(int width, const double* a, const double* b, double* to);
void multiply_add_entries(int width, const double* a, const float* b, double* to);

/// The instruction set that the kernels use on this machine: "AVX2".
std::string vector_target();

}  // namespace betti::kernels
