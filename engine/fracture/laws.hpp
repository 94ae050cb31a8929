#pragma once

#include "engine/growth_job.hpp"

namespace betti::engine {

/// One cycle at a point of a front.
struct IntensityCycle {
  double range = 0, peak = 0;  ///< Of K. Both are positive.

  [[nodiscard]] double ratio() const { return 1 - range / peak; }
};

/// da/dN, on a crack of this size.
double growth_rate(const GrowthLaw& law, const IntensityCycle& cycle, double size);

/// The range at which the law's own rate falls to zero, at the cycle's ratio. Zero if it never
/// does.
double own_threshold(const GrowthLaw& law, const IntensityCycle& cycle, double size);

/// The K at which growth ends, by the job or by its law. Infinite if neither has one.
double toughness_of(const Growth& growth);

/// Whether the law is a table, and the cycle lies beyond its ends.
bool is_extrapolated(const GrowthLaw& law, const IntensityCycle& cycle);

}  // namespace betti::engine
