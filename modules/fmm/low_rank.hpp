#pragma once

#include <vector>

namespace betti::fmm {

/// A symmetric matrix, on the rows and columns that matter, as the sum of value v v'.
struct LowRank {
  std::vector<int> kept;
  std::vector<double> values;   ///< The largest magnitude first.
  std::vector<double> vectors;  ///< One per value, each padded_row(kept.size()) long.
};

/// Leaves out rows, and eigenvalues, below the absolute `tolerance`.
LowRank compress_symmetric(const std::vector<double>& matrix, int size, double tolerance);

}  // namespace betti::fmm
