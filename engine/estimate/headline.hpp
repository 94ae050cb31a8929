#pragma once

#include "engine/estimate/peaks.hpp"

/// The peaks that the results lead with, and what they leave out.
namespace betti::engine {

/// Fills in the peaks of von Mises stress with their errors, the hot spots and the singular places,
/// and warns if the highest peak is singular. Errors count against `negligible` or more.
void lead_with(const StressPeaks& peaks, const Answer& answer, const MeshFacts& facts,
               const SingularZones& zones, double negligible, Results& results);

/// Warns, with the reason, of a probe or line that reads more than the peaks of `results`.
void explain_higher_points(const Answer& answer, const SingularZones& zones, Results& results);

}  // namespace betti::engine
