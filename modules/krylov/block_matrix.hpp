#pragma once

#include <tbb/parallel_for.h>

#include <Eigen/Core>
#include <map>
#include <vector>

namespace betti::krylov {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

/// Consecutive runs of a vector's entries.
struct Partition {
  std::vector<int> starts{0};

  [[nodiscard]] int count() const { return static_cast<int>(starts.size()) - 1; }
  [[nodiscard]] int total() const { return starts.back(); }
  [[nodiscard]] int size(int run) const { return starts[run + 1] - starts[run]; }
  void append(int size) { starts.push_back(starts.back() + size); }
  /// The rows of a vector or matrix that belong to a run.
  template <class Dense>
  [[nodiscard]] auto of(Dense& dense, int run) const {
    return dense.middleRows(starts[run], size(run));
  }
};

/// A block-sparse matrix while it is being built: per run of rows, its blocks by run of columns.
using BlockRow = std::map<int, Matrix>;
using Blocks = std::vector<BlockRow>;

inline void add_block(BlockRow& row, int column, const Matrix& block) {
  const auto [place, is_new] = row.try_emplace(column, block);
  if (!is_new) {
    place->second += block;
  }
}

/// One run of rows of a finished block-sparse matrix.
template <class Scalar>
class Panel {
 public:
  Panel() = default;
  Panel(const BlockRow& row, int height, const Partition& columns) {
    for (const auto& entry : row) {
      for (int i = 0; i < columns.size(entry.first); ++i) {
        columns_.push_back(columns.starts[entry.first] + i);
      }
    }
    values_.resize(height, std::ssize(columns_));
    Eigen::Index next = 0;
    for (const auto& entry : row) {
      values_.middleCols(next, entry.second.cols()) = entry.second.template cast<Scalar>();
      next += entry.second.cols();
    }
  }

  [[nodiscard]] Vector times(const Vector& x) const {
    const Eigen::VectorX<Scalar> gathered = x(columns_).template cast<Scalar>();
    return (values_ * gathered).template cast<double>();
  }

 private:
  std::vector<int> columns_;
  Eigen::MatrixX<Scalar> values_;
};

/// Calls visit(i) for each run, on all threads.
template <class Visit>
void for_each_run(const Partition& runs, const Visit& visit) {
  tbb::parallel_for(0, runs.count(), visit);
}

}  // namespace betti::krylov
