#include "dense/symmetric_factors.hpp"

#include <tbb/parallel_for.h>

#include <array>
#include <utility>

#include "dense/dense.hpp"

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
      width_(size < 8 * wide ? narrow : wide),
      panels_((size + width_ - 1) / width_),
      values_(start_of(panels_)),
      pivots_(static_cast<std::size_t>(width_) * panels_) {
  for (int column = 0; column < panels_ * width_; ++column) {
    offsets_.push_back(start_of(column / width_) + column % width_);
  }
  for (int spare = size; spare < panels_ * width_; ++spare) {
    add_both(spare, spare, 0.5);
  }
}

template <class Real>
void SymmetricFactors<Real>::factor_diagonal_tile(int index) {
  const std::ptrdiff_t n = width_;
  Real* stored = &values_[start_of(index) + index * tile()];
  std::array<double, std::size_t{wide} * wide> u;
  std::copy_n(stored, tile(), u.begin());
  for (int i = 0; i < n; ++i) {
    const double pivot = pivots_[index * n + i] = u[i * n + i];
    for (int j = i + 1; j < n; ++j) {
      const double factor = u[i * n + j] / pivot;
      add_multiple(-factor, &u[i * n + j], &u[j * n + j], width_ - j);
      u[i * n + j] = factor;
    }
  }
  for (int i = n - 1; i >= 0; --i) {
    std::array<double, wide> row{};
    row[i] = 1;
    for (int j = i + 1; j < n; ++j) {
      add_multiple(-u[i * n + j], &u[j * n + j], &row[j], width_ - j);
    }
    std::copy_n(row.begin(), n, &u[i * n]);
  }
  std::copy_n(u.begin(), tile(), stored);
}

// One row of tiles at a time: each tile loses the terms of the rows above, and is then solved for.
template <class Real>
void SymmetricFactors<Real>::factor(const std::function<void()>& check) {
  offsets_ = std::vector<std::size_t>();
  Aligned<Real> scaled(panels_ * tile());
  for (int k = 0; k < panels_; ++k) {
    check();
    const int above = k * width_;
    const Real* own = &values_[start_of(k)];
    for (std::ptrdiff_t row = 0; row < above; ++row) {
      const auto factor = static_cast<Real>(-pivots_[row]);
#pragma omp simd
      for (int j = 0; j < width_; ++j) {
        scaled[row * width_ + j] = factor * own[row * width_ + j];
      }
    }
    const auto reduce = [&](int panel) {
      Real* rows = &values_[start_of(panel)];
      for (int first = 0; first < above; first += rows_at_once) {
        const std::size_t start = static_cast<std::size_t>(width_) * first;
        multiply_add({width_, std::min(rows_at_once, above - first), width_},
                     Strided<Real>{&scaled[start], 1, width_}, rows + start, rows + k * tile());
      }
      return rows + k * tile();
    };
    const Real* inverse = reduce(k);
    factor_diagonal_tile(k);
    Real* solver = &scaled[k * tile()];
    for (std::size_t entry = 0; entry < tile(); ++entry) {
      solver[entry] = static_cast<Real>(inverse[entry] / pivots_[above + entry % width_]);
    }
    const auto finish = [&](int panel) {
      Real* result = reduce(panel);
      alignas(64) std::array<Real, std::size_t{wide} * wide> given;
      std::copy_n(result, tile(), given.begin());
      std::fill_n(result, tile(), 0);
      multiply_add({width_, width_, width_}, Strided<Real>{solver, 1, width_}, given.data(),
                   result);
    };
    if (width_ == wide) {
      tbb::parallel_for(k + 1, panels_, finish);
    }
    for (int panel = k + 1; width_ == narrow && panel < panels_; ++panel) {
      finish(panel);
    }
  }
}

template <class Real>
void SymmetricFactors<Real>::solve(std::span<double> values) const {
  std::vector<double> x(pivots_.size());
  std::ranges::copy(values, x.begin());
  for (int k = 0; k < panels_; ++k) {
    const Real* panel = &values_[start_of(k)];
    double* own = &x[static_cast<std::size_t>(width_) * k];
    std::array<double, wide> rest{};
    multiply_rows(panel, k * width_, width_, {.factors = x.data(), .sum = rest.data()});
    for (int j = 0; j < width_; ++j) {
      rest[j] = std::exchange(own[j], 0) - rest[j];
    }
    multiply_rows(panel + k * tile(), width_, width_, {.factors = rest.data(), .sum = own});
  }
  std::ranges::transform(x, pivots_, x.begin(), std::divides());
  for (int k = panels_ - 1; k >= 0; --k) {
    const Real* panel = &values_[start_of(k)];
    double* own = &x[static_cast<std::size_t>(width_) * k];
    std::array<double, wide> rest{};
    std::swap_ranges(own, own + width_, rest.begin());
    multiply_rows(panel + k * tile(), width_, width_, {.along = rest.data(), .dots = own});
    std::transform(own, own + width_, rest.begin(), std::negate());
    multiply_rows(panel, k * width_, width_, {.along = rest.data(), .dots = x.data()});
  }
  std::copy_n(x.begin(), size_, values.begin());
}

template class SymmetricFactors<float>;
template class SymmetricFactors<double>;

}  // namespace betti::kernels
