#pragma once

#include "engine/estimate/measured_case.hpp"
#include "engine/estimate/quantity.hpp"

namespace betti::engine {

/// What the correction of the temperatures has found.
struct HeatMeasure {
  std::vector<HeatFlow> plain_flows, corrected_flows;
  /// Per triangle: the energy of the error that arises there, over the whole. Empty without an
  /// estimate.
  std::vector<double> shares;
  double unsettled = 0;  ///< As a Correction's.
  double unseen = 0;     ///< Relative: of the integrals and the solver.
};

/// Fills in the temperatures and flows with their errors, and appends what an accuracy holds for.
void add_heat_results(const MeasuredCase& measured, const HeatMeasure& heat, const MeshFacts& facts,
                      Results& results, std::vector<Quantity>& quantities);

}  // namespace betti::engine
