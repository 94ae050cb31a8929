#include "engine/preconditioner/direct_solver.hpp"

namespace betti::engine {

DirectSolver::DirectSolver(const Unknowns& unknowns, std::span<const Strip> strips,
                           const SparseMatrix& local, const Control& control)
    : places_(unknowns.size()), factors_(unknowns.size()) {
  int next = 0;
  for (const bool displacements : {false, true}) {
    for (int i = 0; i < unknowns.size(); ++i) {
      places_[i] = unknowns.is_displacement(i) == displacements ? next++ : places_[i];
    }
  }
  struct Share {
    int scalar, place;
    double weight;
  };
  const auto add_shares = [&](int item, int component, int scalar, std::vector<Share>& shares) {
    for (SparseMatrix::InnerIterator entry(unknowns.matrix(), 3 * item + component); entry;
         ++entry) {
      shares.push_back({scalar, places_[entry.index()], entry.value()});
    }
  };
  for (const Strip& strip : strips) {
    std::vector<Share> rows;
    std::vector<Share> columns;
    for (int scalar = 0; scalar < 3 * strip.height(); ++scalar) {
      add_shares(strip.rows[scalar % strip.height()], scalar / strip.height(), scalar, rows);
    }
    for (int scalar = 0; scalar < 3 * std::ssize(strip.columns); ++scalar) {
      add_shares(strip.columns[scalar / 3], scalar % 3, scalar, columns);
    }
    for (const Share& column : columns) {
      const float* values = &strip.values[strip.start(0, column.scalar)];
      for (const Share& row : rows) {
        factors_.add_both(row.place, column.place, row.weight * column.weight * values[row.scalar]);
      }
    }
  }
  for (int row = 0; row < unknowns.size(); ++row) {
    for (SparseMatrix::InnerIterator entry(local, row); entry; ++entry) {
      factors_.add_both(places_[row], places_[entry.index()], 0.5 * entry.value());
    }
  }
  factors_.factor([&] { control.check(); });
}

void DirectSolver::apply(std::span<const double> residual, std::span<double> result) const {
  std::vector<double> values(places_.size());
  for (std::size_t i = 0; i < places_.size(); ++i) {
    values[places_[i]] = residual[i];
  }
  factors_.solve(values);
  std::ranges::transform(places_, result.begin(), [&](int place) { return values[place]; });
}

}  // namespace betti::engine
