#pragma once

#include <vector>

#include "krylov/block_matrix.hpp"
#include "parallel/halo.hpp"

namespace betti::krylov {

/// Brings a rank the entries of a vector that its rows of a matrix meet.
class Columns {
 public:
  Columns() = default;
  /// `values` says who has each entry.
  Columns(const parallel::Shares& values, std::vector<parallel::Range> wanted)
      : halo_(values, std::move(wanted)), total_(values.total()) {}

  /// From the rank's own rows to all rows, of which only the wanted ones are set.
  template <class Dense>
  [[nodiscard]] Dense around(const Dense& own) const {
    Dense all(total_, own.cols());
    copy_columns(halo_, own, all, 0);
    return all;
  }

  template <class Dense>
  static void copy_columns(const parallel::Halo& halo, const Dense& own, Dense& to, int first) {
    for (Eigen::Index k = 0; k < own.cols(); ++k) {
      halo.copy(column_of(own, k), column_of(to, k), first);
    }
  }

 private:
  parallel::Halo halo_;
  int total_ = 0;
};

/// The entries that the blocks meet.
std::vector<parallel::Range> columns_of(const Blocks& blocks, const Partition& columns);

/// One run of rows of a finished block-sparse matrix. Its entries are stored in single precision,
/// and its sums are taken in double.
class Panel {
 public:
  Panel() = default;
  template <class Row>
  Panel(const Row& row, int height, const Partition& columns);

  [[nodiscard]] Vector times(const Vector& x) const;

 private:
  std::vector<parallel::Range> columns_;
  Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> values_;  ///< Padded.
};

/// A rank's rows of a finished square matrix.
struct Panels {
  Panels() = default;
  Panels(const Blocks& blocks, const Partition& units, const parallel::Shares& values);

  /// Both have the rank's own entries.
  [[nodiscard]] Vector times(const Partition& units, const Vector& x) const;

  std::vector<Panel> rows;
  Columns columns;
};

/// From each rank's terms of any row to the sums of its own rows. If `rows` are those of one
/// process, every rank gets them all.
template <class Row>
void deliver(std::vector<Row>& blocks, const parallel::Shares& rows,
             const parallel::Communicator& ranks);

void put_matrix(const Matrix& matrix, parallel::Message& message);
Matrix take_matrix(parallel::Message& message);

}  // namespace betti::krylov
