#include "kernels/symmetric_factors.hpp"

#include <tbb/parallel_for.h>

#include <numeric>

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

}  // namespace

SymmetricFactors::SymmetricFactors(int size)
    : size_(size),
      tiles_((size + tile_size - 1) / tile_size),
      values_(start_of(tiles_, 0)),
      pivots_(std::size_t{tile_size} * tiles_) {
  for (int spare = size; spare < tiles_ * tile_size; ++spare) {
    add_both(spare, spare, 0.5);
  }
}

void SymmetricFactors::factor_diagonal_tile(int index) {
  constexpr std::ptrdiff_t n = tile_size;
  double* a = tile(index, index);
  double* pivots = &pivots_[index * n];
  std::array<double, n> scaled{};
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j) {
      scaled[j] = a[i * n + j] - dot_of(scaled.data(), a + j * n, j);
      a[i * n + j] = scaled[j] / pivots[j];
    }
    pivots[i] = a[i * n + i] - dot_of(scaled.data(), a + i * n, i);
  }
  for (int i = 0; i < n; ++i) {
    scaled.fill(0);
    scaled[i] = 1;
    for (int j = 0; j < i; ++j) {
      add_multiple(-a[i * n + j], a + j * n, scaled.data(), j + 1);
    }
    std::ranges::copy(scaled, a + i * n);
  }
}

void SymmetricFactors::factor(const std::function<void()>& check) {
  constexpr std::ptrdiff_t n = tile_size;
  constexpr ProductSize cube{tile_size, tile_size, tile_size};
  // Per tile below the diagonal one: D L', the transpose of the tile times its pivots.
  Aligned<double> upper(tiles_ * n * n);
  for (int k = 0; k < tiles_; ++k) {
    check();
    factor_diagonal_tile(k);
    tbb::parallel_for(k + 1, tiles_, [&](int row) {
      double* lower = tile(row, k);
      double* transposed = &upper[row * n * n];
      Aligned<double> given(n * n);
      for (int entry = 0; entry < n * n; ++entry) {
        given[entry] = lower[entry % n * n + entry / n];
      }
      std::fill_n(transposed, n * n, 0);
      multiply_add(cube, {tile(k, k), n}, given.data(), transposed);
      for (int entry = 0; entry < n * n; ++entry) {
        lower[entry] = transposed[entry % n * n + entry / n] / pivots_[k * n + entry % n];
      }
      std::transform(transposed, transposed + n * n, transposed, std::negate());
    });
    tbb::parallel_for(k + 1, tiles_, [&](int row) {
      for (int column = k + 1; column <= row; ++column) {
        multiply_add(cube, {tile(row, k), n}, &upper[column * n * n], tile(row, column));
      }
    });
  }
}

void SymmetricFactors::solve(std::span<double> values) const {
  constexpr std::ptrdiff_t n = tile_size;
  std::vector<double> x(pivots_.size());
  std::ranges::copy(values, x.begin());
  for (int row = 0; row < tiles_; ++row) {
    double* own = &x[row * n];
    for (int column = 0; column < row; ++column) {
      for (int i = 0; i < n; ++i) {
        own[i] -= dot_of(&values_[start_of(row, column) + i * n], &x[column * n], n);
      }
    }
    for (int i = n - 1; i >= 0; --i) {
      own[i] = dot_of(&values_[start_of(row, row) + i * n], own, i + 1);
    }
  }
  std::ranges::transform(x, pivots_, x.begin(), std::divides());
  for (int row = tiles_ - 1; row >= 0; --row) {
    double* own = &x[row * n];
    for (int i = 0; i < n; ++i) {
      add_multiple(own[i], &values_[start_of(row, row) + i * n], own, i);
    }
    for (int column = 0; column < row; ++column) {
      for (int i = 0; i < n; ++i) {
        add_multiple(-own[i], &values_[start_of(row, column) + i * n], &x[column * n], n);
      }
    }
  }
  std::copy_n(x.begin(), size_, values.begin());
}

}  // namespace betti::kernels
