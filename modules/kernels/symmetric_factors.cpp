#include "kernels/symmetric_factors.hpp"

#include <tbb/parallel_for.h>

#include <array>
#include <utility>

#include "kernels/dense.hpp"

namespace betti::kernels {
namespace {

void add_multiple(double factor, const double* from, double* to, int count) {
#pragma omp simd
  for (int k = 0; k < count; ++k) {
    to[k] += factor * from[k];
  }
}

double dot_of(const double* a, const double* b, int count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int k = 0; k < count; ++k) {
    sum += a[k] * b[k];
  }
  return sum;
}

// As the kernel of that name does for floats.
void multiply_rows(const double* matrix, int count, int width, const RowProducts& products) {
  for (int row = 0; row < count; ++row, matrix += width) {
    if (products.dots != nullptr) {
      products.dots[row] += dot_of(matrix, products.along, width);
    } else {
      add_multiple(products.factors[row], matrix, products.sum, width);
    }
  }
}

// Of a panel's rows, so many stay in the cache during a product.
constexpr int rows_at_once = 144;

}  // namespace

template <class Real>
SymmetricFactors<Real>::SymmetricFactors(int size)
    : size_(size),
      panels_((size + width - 1) / width),
      values_(start_of(panels_)),
      pivots_(std::size_t{width} * panels_) {
  for (int spare = size; spare < panels_ * width; ++spare) {
    add_both(spare, spare, 0.5);
  }
}

template <class Real>
void SymmetricFactors<Real>::factor_diagonal_tile(int index) {
  constexpr std::ptrdiff_t n = width;
  Real* stored = &values_[start_of(index) + index * tile];
  std::array<double, tile> u{};
  std::copy_n(stored, tile, u.begin());
  for (int i = 0; i < n; ++i) {
    const double pivot = pivots_[index * n + i] = u[i * n + i];
    for (int j = i + 1; j < n; ++j) {
      const double factor = u[i * n + j] / pivot;
      add_multiple(-factor, &u[i * n + j], &u[j * n + j], width - j);
      u[i * n + j] = factor;
    }
  }
  for (int i = n - 1; i >= 0; --i) {
    std::array<double, n> row{};
    row[i] = 1;
    for (int j = i + 1; j < n; ++j) {
      add_multiple(-u[i * n + j], &u[j * n + j], &row[j], width - j);
    }
    std::ranges::copy(row, &u[i * n]);
  }
  std::copy_n(u.begin(), tile, stored);
}

// One row of tiles at a time: each tile loses the terms of the rows above, and is then solved for.
template <class Real>
void SymmetricFactors<Real>::factor(const std::function<void()>& check) {
  Aligned<Real> scaled(panels_ * tile);
  for (int k = 0; k < panels_; ++k) {
    check();
    const int above = k * width;
    const Real* own = &values_[start_of(k)];
    for (std::ptrdiff_t row = 0; row < above; ++row) {
      const auto factor = static_cast<Real>(-pivots_[row]);
#pragma omp simd
      for (int j = 0; j < width; ++j) {
        scaled[row * width + j] = factor * own[row * width + j];
      }
    }
    const auto reduce = [&](int panel) {
      Real* rows = &values_[start_of(panel)];
      for (int first = 0; first < above; first += rows_at_once) {
        const std::size_t start = std::size_t{width} * first;
        multiply_add({width, std::min(rows_at_once, above - first), width},
                     Strided<Real>{&scaled[start], 1, width}, rows + start, rows + k * tile);
      }
      return rows + k * tile;
    };
    const Real* inverse = reduce(k);
    factor_diagonal_tile(k);
    Real* solver = &scaled[k * tile];
    for (std::size_t entry = 0; entry < tile; ++entry) {
      solver[entry] = static_cast<Real>(inverse[entry] / pivots_[above + entry % width]);
    }
    tbb::parallel_for(k + 1, panels_, [&](int panel) {
      Real* result = reduce(panel);
      alignas(64) std::array<Real, tile> given;
      std::copy_n(result, tile, given.begin());
      std::fill_n(result, tile, 0);
      multiply_add({width, width, width}, Strided<Real>{solver, 1, width}, given.data(), result);
    });
  }
}

template <class Real>
void SymmetricFactors<Real>::solve(std::span<double> values) const {
  std::vector<double> x(pivots_.size());
  std::ranges::copy(values, x.begin());
  for (int k = 0; k < panels_; ++k) {
    const Real* panel = &values_[start_of(k)];
    double* own = &x[std::size_t{width} * k];
    std::array<double, width> rest{};
    multiply_rows(panel, k * width, width, {.factors = x.data(), .sum = rest.data()});
    for (int j = 0; j < width; ++j) {
      rest[j] = std::exchange(own[j], 0) - rest[j];
    }
    multiply_rows(panel + k * tile, width, width, {.factors = rest.data(), .sum = own});
  }
  std::ranges::transform(x, pivots_, x.begin(), std::divides());
  for (int k = panels_ - 1; k >= 0; --k) {
    const Real* panel = &values_[start_of(k)];
    double* own = &x[std::size_t{width} * k];
    std::array<double, width> rest{};
    std::swap_ranges(rest.begin(), rest.end(), own);
    multiply_rows(panel + k * tile, width, width, {.along = rest.data(), .dots = own});
    std::transform(own, own + width, rest.begin(), std::negate());
    multiply_rows(panel, k * width, width, {.along = rest.data(), .dots = x.data()});
  }
  std::copy_n(x.begin(), size_, values.begin());
}

template class SymmetricFactors<float>;
template class SymmetricFactors<double>;

}  // namespace betti::kernels
