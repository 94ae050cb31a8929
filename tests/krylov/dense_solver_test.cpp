#include "krylov/dense_solver.hpp"

#include <doctest/doctest.h>

#include <random>

#include "krylov/product.hpp"

namespace betti::krylov {
namespace {

Matrix random_matrix(int rows, int columns, std::mt19937& random) {
  std::uniform_real_distribution<double> entry(-1, 1);
  return Matrix::NullaryExpr(rows, columns, [&] { return entry(random); });
}

// Every third unknown belongs to a negative definite block, as tractions do.
Matrix saddle_matrix(int size, std::mt19937& random) {
  const Matrix half = random_matrix(size, size, random);
  Matrix matrix = half + half.transpose();
  for (int i = 0; i < size; ++i) {
    matrix(i, i) = (i % 3 == 1 ? -1 : 1) * (3 + 3 * std::sqrt(size));
  }
  return matrix;
}

}  // namespace

TEST_CASE("dense factors solve for a known vector, at sizes round each panel's width") {
  std::mt19937 random(3);
  for (const int size : {1, 15, 16, 17, 100, 383, 384, 433}) {
    const Vector x = random_matrix(size, 1, random);
    for (const double skew : {0.0, 0.3}) {
      CAPTURE(size);
      CAPTURE(skew);
      const Matrix matrix = saddle_matrix(size, random) + skew * random_matrix(size, size, random);
      CHECK(DenseSolver<double>(matrix).solve(matrix * x).isApprox(x, 1e-12));
      CHECK(DenseSolver<float>(matrix.cast<float>()).solve(matrix * x).isApprox(x, 1e-5));
    }
  }
}

TEST_CASE("the kernels' product of two matrices is Eigen's") {
  std::mt19937 random(4);
  for (const int columns : {3, 16, 51}) {
    const Matrix a = random_matrix(21, 13, random);
    const Matrix b = random_matrix(30, columns, random);
    CHECK(
        product(a.transpose(), b.middleRows(4, 21)).isApprox(a.transpose() * b.middleRows(4, 21)));
  }
}

}  // namespace betti::krylov
