#include "krylov/together.hpp"

#include <vector>

namespace betti::krylov {
namespace {

using parallel::Communicator;

Eigen::RowVectorXd summed(Eigen::RowVectorXd own, const Communicator& ranks) {
  ranks.sum({own.data(), static_cast<std::size_t>(own.size())});
  return own;
}

Eigen::RowVectorXd lengths_of(const Matrix& columns, const Communicator& ranks) {
  return summed(columns.colwise().squaredNorm(), ranks).cwiseSqrt();
}

// An orthonormal basis that spans the columns to within `least`.
Matrix independent_columns(Matrix columns, double least, const Communicator& ranks) {
  Matrix basis(columns.rows(), columns.cols());
  Eigen::Index rank = 0;
  for (Eigen::Index pivot = 0;
       rank < columns.cols() && lengths_of(columns, ranks).maxCoeff(&pivot) > least; ++rank) {
    basis.col(rank) = columns.col(pivot) / length_of(columns.col(pivot), ranks);
    columns -= basis.col(rank) * summed(basis.col(rank).transpose() * columns, ranks);
  }
  return basis.leftCols(rank);
}

}  // namespace

SharedSolution solve_together(const BlockOperator& matrix, const Operator& preconditioner,
                              const Matrix& loads, const Stopping& stopping,
                              const Communicator& ranks) {
  constexpr int patience = 12;
  const Vector norms = lengths_of(loads, ranks).cwiseMax(std::numeric_limits<double>::min());
  Matrix residuals = loads * norms.cwiseInverse().asDiagonal();
  SharedSolution result{Matrix::Zero(loads.rows(), loads.cols())};
  // The images of the steps are orthonormal.
  std::vector<Vector> steps;
  std::vector<Vector> images;
  double last_gain = HUGE_VAL;
  for (int idle = 0; result.sweeps < stopping.max_iterations && std::ssize(steps) < gmres_restart &&
                     idle < patience;
       ++result.sweeps) {
    const Matrix directions = independent_columns(residuals, 0.8 * stopping.tolerance, ranks);
    if (directions.cols() == 0) {
      break;
    }
    Matrix fresh(directions.rows(), directions.cols());
    for (Eigen::Index k = 0; k < fresh.cols(); ++k) {
      preconditioner(column_of(directions, k), column_of(fresh, k));
    }
    const Matrix fresh_images = matrix(fresh);
    for (Eigen::Index k = 0; k < fresh.cols(); ++k) {
      Vector step = fresh.col(k);
      Vector image = fresh_images.col(k);
      for (std::size_t earlier = 0; earlier < steps.size(); ++earlier) {
        const double overlap = ranks.sum(images[earlier].dot(image));
        image -= overlap * images[earlier];
        step -= overlap * steps[earlier];
      }
      if (const double length = length_of(image, ranks);
          length > 1e-9 * length_of(fresh_images.col(k), ranks)) {
        steps.emplace_back(step / length);
        images.emplace_back(image / length);
        const Eigen::RowVectorXd shares = summed(images.back().transpose() * residuals, ranks);
        residuals.noalias() -= images.back() * shares;
        result.solutions.noalias() += steps.back() * shares;
      }
    }
    const double worst = lengths_of(residuals, ranks).maxCoeff();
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
