#pragma once

#include "engine/control.hpp"
#include "engine/estimate/peaks.hpp"

namespace betti::engine {

/// The greatest von Mises stress below the surface, if that is a peak of its own and reaches
/// `least`. Such peaks lie under loads that press on a part of a face, as under a ball on a flat.
std::optional<Peak> inner_peak(const Answer& answer, const MeshFacts& facts,
                               const SingularZones& zones, double least, const Control& control);

}  // namespace betti::engine
