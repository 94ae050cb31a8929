#pragma once

#include <functional>
#include <vector>

#include "engine/operators/strip.hpp"
#include "engine/operators/unknowns.hpp"

namespace betti::engine {

/// A strip's scalar rows, or its scalar columns [first, first + count), as one subdomain's unknowns
/// see them. The wide unknowns are left out.
struct StripRun {
  /// An entry of the map, from an unknown of the subdomain to a scalar of the run.
  struct Place {
    int scalar, local;
    double scale;
  };

  int subdomain = 0, subdomain_size = 0;
  int first = 0, count = 0;
  std::vector<Place> places;

  /// From rows for the subdomain's unknowns to rows for the run's scalars.
  [[nodiscard]] krylov::Matrix spread(const krylov::Matrix& on_unknowns) const;
  /// Its transpose.
  template <class Matrix>
  [[nodiscard]] Matrix picked(const Matrix& on_scalars) const {
    Matrix rows = Matrix::Zero(subdomain_size, on_scalars.cols());
    for (Eigen::Index k = 0; k < rows.cols(); ++k) {
      for (const auto& [scalar, local, scale] : places) {
        rows(local, k) += static_cast<typename Matrix::Scalar>(scale) * on_scalars(scalar, k);
      }
    }
    return rows;
  }
  /// These columns of the strip times a matrix, and their transpose times one.
  [[nodiscard]] krylov::Matrix times(const Strip& strip, const krylov::Matrix& on_scalars) const;
  [[nodiscard]] krylov::Matrix transposed_times(const Strip& strip,
                                                const krylov::Matrix& on_rows) const;
};

/// The strip has active items alone, and its group has a subdomain.
StripRun row_run(const Unknowns& unknowns, const Strip& strip);
std::vector<StripRun> column_runs(const Layout& layout, const Unknowns& unknowns,
                                  const Strip& strip);

/// Adds a subdomain's rows of a sparse matrix, times each subdomain's basis, to `blocks`. The wide
/// unknowns are left out.
void add_local_times_basis(const Unknowns& unknowns, const SparseMatrix& local, int subdomain,
                           const std::function<const krylov::Matrix&(int)>& basis_of,
                           krylov::BlockRow& blocks);

}  // namespace betti::engine
