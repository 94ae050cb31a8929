#pragma once

#include "engine/preconditioner/strip_runs.hpp"

namespace betti::engine {

/// A subdomain's basis on the active items of one group, as products with strips take it, in single
/// precision. Mostly the three components have the same scalar functions, which saves two thirds of
/// the work.
class GroupBasis {
 public:
  GroupBasis() = default;
  /// `strip` is the group's own, and has active items alone.
  GroupBasis(const Unknowns& unknowns, const Strip& strip, const krylov::Matrix& basis);

  /// A strip's columns for this group, which start at `first`, times the basis.
  [[nodiscard]] Eigen::MatrixXf of_columns(const Strip& strip, int first) const;
  /// The transpose of the basis, times `count` scalar columns of the group's own strip.
  [[nodiscard]] Eigen::MatrixXf of_rows(const float* columns, int count) const;

  /// From the scalar rows of the group's strip to the subdomain's unknowns.
  [[nodiscard]] Eigen::MatrixXf pick_rows(const Eigen::MatrixXf& scalars) const {
    return rows_.picked(scalars);
  }
  /// The same from the group's scalar columns in any strip, here with one column for each.
  [[nodiscard]] Eigen::MatrixXf pick_columns(const Eigen::MatrixXf& scalars) const;

  [[nodiscard]] int items() const { return items_; }

 private:
  StripRun rows_;
  std::vector<Eigen::Index> column_of_row_;  ///< Rows have the nodes first, and columns do not.
  int items_ = 0, components_ = 3, functions_ = 0;
  int copies_ = 1;  ///< Three if the components are alike; the tables then hold one of them.
  Eigen::MatrixXf by_column_;  ///< A row for each scalar column.
  Eigen::MatrixXf by_row_;     ///< A padded column for each scalar row.
};

}  // namespace betti::engine
