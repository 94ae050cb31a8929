#include "engine/contact/projection.hpp"

#include <tbb/parallel_for.h>

#include <Eigen/Dense>
#include <Eigen/SparseCholesky>

namespace betti::engine {
namespace {

using Entries = std::vector<Eigen::Triplet<double>>;

SparseMatrix matrix_of(const Entries& entries, Eigen::Index rows, Eigen::Index columns) {
  SparseMatrix matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

// The inverse of a mass matrix falls by a factor of about four with each ring of elements.
SparseMatrix near_inverse(const SparseMatrix& mass) {
  constexpr double least_entry = 0.01;
  const Eigen::VectorXd roots = mass.diagonal().cwiseSqrt();
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors(mass);
  std::vector<Entries> rows(mass.rows());
  tbb::parallel_for(Eigen::Index{0}, mass.rows(), [&](Eigen::Index row) {
    const Eigen::VectorXd values = factors.solve(Eigen::VectorXd::Unit(mass.rows(), row));
    for (Eigen::Index column = 0; column < values.size(); ++column) {
      if (std::abs(values[column]) * roots[row] * roots[column] > least_entry) {
        rows[row].emplace_back(row, column, values[column]);
      }
    }
  });
  Entries entries;
  for (const Entries& row : rows) {
    entries.insert(entries.end(), row.begin(), row.end());
  }
  return matrix_of(entries, mass.rows(), mass.rows());
}

}  // namespace

Projection::Projection(std::span<const Element> elements, int point_count, bool other_meshes) {
  Entries duals;
  Entries moments;
  Entries masses;
  Eigen::VectorXd areas = Eigen::VectorXd::Zero(point_count);
  Eigen::Index first = 0;
  for (const Element& element : elements) {
    const Eigen::MatrixXd weighted = element.shapes * element.areas.asDiagonal();
    const Eigen::MatrixXd mass = weighted * element.shapes.transpose();
    const Eigen::MatrixXd fit = mass.llt().solve(weighted);
    for (int k = 0; k < 6; ++k) {
      const int point = element.points[k];
      const double area = weighted.row(k).sum();
      areas[point] += area;
      for (Eigen::Index q = 0; q < weighted.cols(); ++q) {
        duals.emplace_back(point, first + q, area * fit(k, q));
        moments.emplace_back(point, first + q, weighted(k, q));
      }
      for (int j = 0; j < 6; ++j) {
        masses.emplace_back(point, element.points[j], mass(k, j));
      }
    }
    first += weighted.cols();
  }
  dual_ = areas.cwiseInverse().asDiagonal() * matrix_of(duals, point_count, first);
  if (other_meshes) {
    moments_ = matrix_of(moments, point_count, first);
    mass_ = matrix_of(masses, point_count, point_count);
    inverse_ = near_inverse(mass_);
  }
}

// The inverse acts only on what the dual functions miss, so its gaps cost no exactness.
SparseMatrix Projection::of(const SparseMatrix& sampled) const {
  SparseMatrix local = dual_ * sampled;
  if (inverse_.rows() == 0) {
    return local;
  }
  SparseMatrix missed = moments_ * sampled - mass_ * local;
  const Eigen::VectorXd sizes =
      mass_.diagonal().cwiseProduct(local.cwiseAbs() * Eigen::VectorXd::Ones(local.cols()));
  missed.prune([&](Eigen::Index row, Eigen::Index /*column*/, double value) {
    return std::abs(value) > 1e-12 * sizes[row];
  });
  return local + SparseMatrix(inverse_ * missed);
}

}  // namespace betti::engine
