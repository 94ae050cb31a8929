#pragma once

#include "engine/results.hpp"

namespace betti::engine {

/// What a point of a front sees while the loads go between the job's own and `ratio` times them.
struct LoadCycle {
  LoadCycle(const FrontPoint& point, double ratio);

  double range = 0;  ///< Of K, with all three modes. K1 counts if either end opens the crack.
  double peak = 0;   ///< The greatest K at either end. A closed crack has no K1.
  /// The angle by which K2 would turn the front at that end, by the greatest hoop stress.
  double kink_degrees = 0;
  double range_error = 0;  ///< Relative to the crack's greatest K, as the point's errors are.
};

/// Of any mode, at any point: what the errors of the points are relative to.
double greatest_intensity(const CrackResult& crack);

/// Whether the crack stays closed all through the cycle, with no K2 or K3 beyond the error of K.
bool stays_closed(const CrackResult& crack, double ratio);

}  // namespace betti::engine
