#pragma once

#include <vector>

namespace betti::fmm {

/// A symmetric matrix, as far as its rows and columns matter, as the sum of value v v'.
struct LowRank {
  int size = 0;
  std::vector<double> values;   ///< The largest magnitude first.
  std::vector<double> vectors;  ///< One per value, each padded_row(size) long.
};

/// Complete down to about the absolute `tolerance`.
LowRank compress_symmetric(const std::vector<double>& matrix, int size, double tolerance);

}  // namespace betti::fmm
