#pragma once

#include <array>
#include <vector>

#include "geometry/vec3.hpp"

namespace betti::engine {

/// Fits samples by a combination of `Size` functions, through the normal equations. The fit is
/// linear in the samples' values, so one solve serves any number of fields.
template <int Size>
class LeastSquares {
 public:
  using Basis = std::array<double, Size>;

  void clear() {
    matrix_ = {};
    weighted_.clear();
  }

  /// `basis` holds the functions' values at the next sample.
  void add(Basis basis, double weight) {
#pragma GCC unroll 5
    for (int i = 0; i < Size; ++i) {
#pragma GCC unroll 5
      for (int j = i; j < Size; ++j) {
        matrix_[i][j] += weight * basis[i] * basis[j];
      }
      basis[i] *= weight;
    }
    weighted_.push_back(basis);
  }

  /// Draws a coefficient towards zero, so that the samples need not determine it.
  void damp(int function, double weight) { matrix_[function][function] += weight; }

  /// Finds the first three columns of the inverse. Call it once, after the last sample.
  void solve() {
    inverse_ = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
#pragma GCC unroll 5
    for (int k = 0; k < Size; ++k) {
      for (int i = k + 1; i < Size; ++i) {
        const double factor = matrix_[k][i] / matrix_[k][k];
        inverse_[i] -= factor * inverse_[k];
        for (int j = i; j < Size; ++j) {
          matrix_[i][j] -= factor * matrix_[k][j];
        }
      }
    }
    for (int k = Size - 1; k >= 0; --k) {
      for (int j = k + 1; j < Size; ++j) {
        inverse_[k] -= matrix_[k][j] * inverse_[j];
      }
      inverse_[k] = inverse_[k] / matrix_[k][k];
    }
  }

  /// What a sample's value is multiplied by in each of the first three coefficients.
  [[nodiscard]] geometry::Vec3 shares(std::size_t sample) const {
    geometry::Vec3 sum;
#pragma GCC unroll 5
    for (int i = 0; i < Size; ++i) {
      sum += weighted_[sample][i] * inverse_[i];
    }
    return sum;
  }

 private:
  std::array<Basis, Size> matrix_{};  ///< Its upper triangle.
  std::vector<Basis> weighted_;
  std::array<geometry::Vec3, Size> inverse_{};
};

}  // namespace betti::engine
