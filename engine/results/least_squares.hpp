#pragma once

#include <array>

#include "geometry/vec3.hpp"

namespace betti::engine {

/// Fits vectors by a combination of `Size` functions, through the normal equations.
template <int Size>
class LeastSquares {
 public:
  using Basis = std::array<double, Size>;
  using Coefficients = std::array<geometry::Vec3, Size>;

  void add(const Basis& basis, double weight, const geometry::Vec3& value) {
    for (int i = 0; i < Size; ++i) {
      right_[i] += weight * basis[i] * value;
      for (int j = i; j < Size; ++j) {
        matrix_[i][j] += weight * basis[i] * basis[j];
      }
    }
  }

  /// Draws a coefficient towards zero, so that samples need not determine it.
  void damp(int function, double weight) { matrix_[function][function] += weight; }

  [[nodiscard]] Coefficients solve() const {
    std::array<Basis, Size> upper = matrix_;
    Coefficients x = right_;
    for (int k = 0; k < Size; ++k) {
      for (int i = k + 1; i < Size; ++i) {
        const double factor = upper[k][i] / upper[k][k];
        x[i] -= factor * x[k];
        for (int j = i; j < Size; ++j) {
          upper[i][j] -= factor * upper[k][j];
        }
      }
    }
    for (int k = Size - 1; k >= 0; --k) {
      for (int j = k + 1; j < Size; ++j) {
        x[k] -= upper[k][j] * x[j];
      }
      x[k] = x[k] / upper[k][k];
    }
    return x;
  }

 private:
  std::array<Basis, Size> matrix_{};  ///< Its upper triangle.
  Coefficients right_{};
};

}  // namespace betti::engine
