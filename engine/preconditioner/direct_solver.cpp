#include "engine/preconditioner/direct_solver.hpp"

#include <algorithm>
#include <utility>

namespace betti::engine {
namespace {

// What one of a strip's scalar rows or columns adds to a place in the factors.
struct Share {
  int scalar, place;
  double weight;
};

// A column of a strip in single precision. Short entries are widened into `room`.
const float* scalar_column(const Strip& strip, int scalar, std::vector<float>& room) {
  const kernels::ShortEntries& shorts = strip.shorts;
  if (shorts.values.empty()) {
    return &strip.values[strip.start(0, scalar)];
  }
  room.resize(strip.length());
  for (std::size_t row = 0; row < room.size(); ++row) {
    const auto [low, middle, high] = shorts.values[strip.start(0, scalar) + row].bytes;
    const int value = 256 * (low + 256 * middle + 65536 * static_cast<std::int8_t>(high));
    room[row] = static_cast<float>(value) * shorts.row_units[row] * shorts.column_units[scalar];
  }
  return room.data();
}

}  // namespace

template <class Real>
BlockSolver<Real>::BlockSolver(const DenseMatrix& matrix, std::vector<int> chosen,
                               const Control& control)
    : chosen_(std::move(chosen)), factors_(static_cast<int>(chosen_.size())) {
  const Unknowns& unknowns = matrix.unknowns;
  std::stable_partition(chosen_.begin(), chosen_.end(),
                        [&](int unknown) { return !unknowns.is_displacement(unknown); });
  std::vector<int> places(unknowns.size(), -1);
  std::vector<bool> has_subdomain(unknowns.subdomains().count());
  for (int place = 0; const int unknown : chosen_) {
    places[unknown] = place++;
    has_subdomain[unknowns.subdomain_of(unknown)] = true;
  }
  // A rigid face reaches any group.
  const auto is_reached = [&](int item) {
    const int subdomain = unknowns.subdomain_of_item(item);
    return (unknowns.wide_count() > 0 && has_subdomain[0]) ||
           (subdomain >= 0 && has_subdomain[subdomain]);
  };
  const auto add_shares = [&](int item, int component, int scalar, std::vector<Share>& shares) {
    for (SparseMatrix::InnerIterator entry(unknowns.matrix(), 3 * item + component); entry;
         ++entry) {
      if (places[entry.index()] >= 0) {
        shares.push_back({scalar, places[entry.index()], entry.value()});
      }
    }
  };
  for (const Strip& strip : matrix.strips) {
    if (strip.rows.empty() || !is_reached(strip.rows[0])) {
      continue;
    }
    std::vector<Share> rows;
    std::vector<Share> columns;
    std::vector<float> room;
    for (int scalar = 0; scalar < strip.components * strip.height(); ++scalar) {
      add_shares(strip.rows[scalar % strip.height()], scalar / strip.height(), scalar, rows);
    }
    for (int column = 0; column < std::ssize(strip.columns); ++column) {
      for (int c = 0; c < strip.components && is_reached(strip.columns[column]); ++c) {
        add_shares(strip.columns[column], c, strip.components * column + c, columns);
      }
    }
    for (const Share& column : columns) {
      const float* values = scalar_column(strip, column.scalar, room);
      for (const Share& row : rows) {
        factors_.add_both(row.place, column.place, row.weight * column.weight * values[row.scalar]);
      }
    }
  }
  for (const int row : chosen_) {
    for (SparseMatrix::InnerIterator entry(matrix.local, row); entry; ++entry) {
      if (places[entry.index()] >= 0) {
        factors_.add_both(places[row], places[entry.index()], 0.5 * entry.value());
      }
    }
  }
  factors_.factor([&] { control.check(); });
}

template <class Real>
std::vector<std::pair<int, double>> BlockSolver<Real>::solve(
    std::span<const double> residual) const {
  std::vector<double> values(chosen_.size());
  std::ranges::transform(chosen_, values.begin(), [&](int unknown) { return residual[unknown]; });
  factors_.solve(values);
  std::vector<std::pair<int, double>> solution(values.size());
  std::ranges::transform(chosen_, values, solution.begin(),
                         [](int unknown, double value) { return std::pair(unknown, value); });
  return solution;
}

template <class Real>
void BlockSolver<Real>::apply(std::span<const double> residual, int begin, int end,
                              std::span<double> result) const {
  for (const auto& [unknown, value] : solve(residual)) {
    if (unknown >= begin && unknown < end) {
      result[unknown] = value;
    }
  }
}

template class BlockSolver<float>;
template class BlockSolver<double>;

}  // namespace betti::engine
