#pragma once

#include <string>
#include <vector>

#include "engine/problem.hpp"
#include "engine/results.hpp"

namespace betti::io {

/// What the caller knows about a run, and the engine does not.
struct RunFacts {
  std::string name;                   ///< The job's, for titles. May be empty.
  std::string release;                ///< Of Betti: "0.1.0".
  std::vector<std::string> repairs;   ///< What was mended in the mesh, a sentence each.
  std::vector<std::string> warnings;  ///< From reading the input; they precede the engine's.
  int threads = 1;                    ///< Really used.
  double mesh_seconds = 0;            ///< Reading, meshing and refining.
  double total_seconds = 0;           ///< From reading the job to the end of the solve.
  double writing_seconds = 0;         ///< The summary adds it to `results` and to `total`.
};

/// A solved problem: a view of all that the results are made from.
struct Run {
  const engine::Problem& problem;
  const engine::Results& results;
  const RunFacts& facts;

  [[nodiscard]] std::vector<std::string> warnings() const {
    std::vector<std::string> all = facts.warnings;
    all.insert(all.end(), results.warnings.begin(), results.warnings.end());
    return all;
  }
};

}  // namespace betti::io
