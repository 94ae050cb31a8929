#pragma once

#include <tbb/parallel_for.h>

#include <Eigen/Core>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "parallel/shares.hpp"

namespace betti::krylov {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

/// A column of a matrix, which may have no rows.
template <class Dense>
auto column_of(Dense& dense, Eigen::Index column) {
  return std::span(dense.data() + column * dense.rows(), static_cast<std::size_t>(dense.rows()));
}

/// The norm of a vector of which each rank has a part.
template <class Dense>
double length_of(const Dense& own, const parallel::Communicator& ranks) {
  return std::sqrt(ranks.sum(own.squaredNorm()));
}

/// Consecutive runs of a vector's entries. Runs and entries have the same numbers on every rank,
/// but a rank's vectors hold only the entries of its own runs.
struct Partition {
  std::vector<int> starts{0};
  std::optional<parallel::Range> share{};  ///< The own runs, unless all are.

  [[nodiscard]] int count() const { return static_cast<int>(starts.size()) - 1; }
  [[nodiscard]] int total() const { return starts.back(); }
  [[nodiscard]] int size(int run) const { return starts[run + 1] - starts[run]; }
  void append(int size) { starts.push_back(starts.back() + size); }
  [[nodiscard]] parallel::Range own() const { return share.value_or(parallel::Range{0, count()}); }
  [[nodiscard]] parallel::Range own_entries() const {
    return {starts[own().begin], starts[own().end]};
  }
  /// Where a run starts in the rank's vectors.
  [[nodiscard]] int place(int run) const { return starts[run] - starts[own().begin]; }
  /// The shares of the entries, for those of the runs.
  [[nodiscard]] parallel::Shares entries(const parallel::Shares& runs) const {
    return runs.mapped([this](int run) { return starts[run]; });
  }
  /// The rows of a vector or matrix that belong to a run.
  template <class Dense>
  [[nodiscard]] auto of(Dense& dense, int run) const {
    return dense.middleRows(place(run), size(run));
  }
  /// The same in one that has room for the runs of all ranks.
  template <class Dense>
  [[nodiscard]] auto among_all(Dense& dense, int run) const {
    return dense.middleRows(starts[run], size(run));
  }
};

/// A block-sparse matrix while it is being built: per run of rows, its blocks by run of columns.
using BlockRow = std::map<int, Matrix>;
using Blocks = std::vector<BlockRow>;
using FloatRow = std::map<int, Eigen::MatrixXf>;

template <class Dense>
void add_block(std::map<int, Dense>& row, int column, const std::type_identity_t<Dense>& block) {
  const auto [place, is_new] = row.try_emplace(column, block);
  if (!is_new) {
    place->second += block;
  }
}

/// Calls visit(i) for each own run, on all threads.
template <class Visit>
void for_each_run(const Partition& runs, const Visit& visit) {
  tbb::parallel_for(runs.own().begin, runs.own().end, visit);
}

}  // namespace betti::krylov
