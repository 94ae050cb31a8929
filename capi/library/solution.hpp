#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/results/run.hpp"

namespace betti::capi {

/// A solved job, and its results by the names of betti.h.
struct Solution {
  engine::Problem problem;
  engine::Results results;
  io::RunFacts facts;
  std::string folder;   ///< Of the files that were written.
  int first_added = 0;  ///< The host's first condition among the problem's.

  [[nodiscard]] io::Run run() const { return {problem, results, facts}; }

  /// Both throw Misuse for an unknown name. List positions in it start at `base`.
  [[nodiscard]] std::vector<double> values(std::string_view name, int base) const;
  [[nodiscard]] std::string text(std::string_view name) const;
};

}  // namespace betti::capi
