#include "krylov/together.hpp"

#include <doctest/doctest.h>

#include <algorithm>

namespace betti::krylov {

TEST_CASE("right-hand sides share one space, and dependent ones cost no products") {
  constexpr int size = 60;
  const Matrix wavy = Matrix::NullaryExpr(size, size, [](Eigen::Index i, Eigen::Index j) {
    return std::sin(static_cast<double>(i * i + 3 * i * j + 7 * j));
  });
  const Matrix matrix = Matrix::Identity(size, size) + 0.03 * wavy;
  Matrix loads(size, 4);
  loads << wavy.col(1), 1e6 * wavy.col(2), wavy.col(1) - 5 * wavy.col(2), Vector::Zero(size);
  Eigen::Index widest = 0;
  const SharedSolution found = solve_together(
      [&](const Matrix& columns) -> Matrix {
        widest = std::max(widest, columns.cols());
        return matrix.lazyProduct(columns);
      },
      [](std::span<const double> from, std::span<double> to) {
        std::ranges::copy(from, to.begin());
      },
      loads, {1e-9, 100, false, {}});
  CHECK(widest == 2);
  for (int k = 0; k < 4; ++k) {
    CHECK((matrix * found.solutions.col(k) - loads.col(k)).norm() <= 1e-9 * loads.col(k).norm());
  }
}

}  // namespace betti::krylov
