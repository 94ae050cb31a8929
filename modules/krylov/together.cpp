#include "krylov/together.hpp"

#include <vector>

namespace betti::krylov {
namespace {

// An orthonormal basis that spans the columns to within `least`.
Matrix independent_columns(Matrix columns, double least) {
  Matrix basis(columns.rows(), columns.cols());
  Eigen::Index rank = 0;
  for (Eigen::Index pivot = 0;
       rank < columns.cols() && columns.colwise().norm().maxCoeff(&pivot) > least; ++rank) {
    basis.col(rank) = columns.col(pivot).normalized();
    columns -= basis.col(rank) * (basis.col(rank).transpose() * columns).eval();
  }
  return basis.leftCols(rank);
}

}  // namespace

SharedSolution solve_together(const BlockOperator& matrix, const Operator& preconditioner,
                              const Matrix& loads, const Stopping& stopping) {
  constexpr int patience = 12;
  const auto size = static_cast<std::size_t>(loads.rows());
  const Vector norms = loads.colwise().norm().cwiseMax(std::numeric_limits<double>::min());
  Matrix residuals = loads * norms.cwiseInverse().asDiagonal();
  SharedSolution result{Matrix::Zero(loads.rows(), loads.cols())};
  // The images of the steps are orthonormal.
  std::vector<Vector> steps;
  std::vector<Vector> images;
  double last_gain = HUGE_VAL;
  for (int idle = 0; result.sweeps < stopping.max_iterations && std::ssize(steps) < gmres_restart &&
                     idle < patience;
       ++result.sweeps) {
    const Matrix directions = independent_columns(residuals, 0.8 * stopping.tolerance);
    if (directions.cols() == 0) {
      break;
    }
    Matrix fresh(directions.rows(), directions.cols());
    for (Eigen::Index k = 0; k < fresh.cols(); ++k) {
      preconditioner({&directions(0, k), size}, {&fresh(0, k), size});
    }
    const Matrix fresh_images = matrix(fresh);
    for (Eigen::Index k = 0; k < fresh.cols(); ++k) {
      Vector step = fresh.col(k);
      Vector image = fresh_images.col(k);
      for (std::size_t earlier = 0; earlier < steps.size(); ++earlier) {
        const double overlap = images[earlier].dot(image);
        image -= overlap * images[earlier];
        step -= overlap * steps[earlier];
      }
      if (const double length = image.norm(); length > 1e-9 * fresh_images.col(k).norm()) {
        steps.emplace_back(step / length);
        images.emplace_back(image / length);
        const Eigen::RowVectorXd shares = images.back().transpose() * residuals;
        residuals.noalias() -= images.back() * shares;
        result.solutions.noalias() += steps.back() * shares;
      }
    }
    const double worst = residuals.colwise().norm().maxCoeff();
    idle = worst < 0.9 * last_gain ? 0 : idle + 1;
    last_gain = idle == 0 ? worst : last_gain;
    if (stopping.observe) {
      stopping.observe(worst);
    }
  }
  result.solutions *= norms.asDiagonal();
  return result;
}

}  // namespace betti::krylov
