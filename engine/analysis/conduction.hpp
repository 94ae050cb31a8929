#pragma once

#include "engine/analysis/case_run.hpp"
#include "engine/estimate/heat_errors.hpp"

namespace betti::engine {

/// The steady temperatures of one load case.
struct HeatCase {
  Temperatures plain, corrected;  ///< Without an estimate, they are the same.
  HeatMeasure measure;
};

/// Solves for the temperatures with the elastic solver's own spaces, operators and estimate, on the
/// model's mesh: the temperature is the one component of a displacement, and convection a spring.
/// Cracks insulate, and parts in contact conduct as if bonded.
class Conduction {
 public:
  /// Throws InputError if the fluxes into a body do not balance, and nothing else takes its heat.
  Conduction(const Problem& problem, const Model& model, const MeshFacts& facts,
             const SolverOptions& options, const Team& team, SharedMoments& moments,
             const Control& control);

  /// The job's own, and each term's factor times what its case changes.
  [[nodiscard]] HeatCase of(const Combination& loading) const;

  /// Of the first solve that failed, or else of the last.
  SolveReport report;
  std::vector<std::string> warnings;

 private:
  std::vector<std::optional<HeatCase>> solved_;  // The job's, then each case's if it has heat.
};

}  // namespace betti::engine
