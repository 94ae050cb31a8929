#pragma once

#include "engine/estimate/singularities.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// Fills in the hot spots and the regular peak, from the stresses and errors of `results`, and
/// returns that peak's error. Errors count against a stress of `noise` or more.
///
/// A hot spot is a local peak that stands 3% above the pass to any higher one. The regular peak is
/// the greatest stress outside the singular zones, on their borders, or at a hot spot within one
/// that the mesh tells apart from the singular edge.
double find_hot_spots(const Solution& solution, const Patches& patches, const SingularZones& zones,
                      double noise, Results& results);

}  // namespace betti::engine
