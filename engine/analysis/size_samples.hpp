#pragma once

#include "engine/estimate/singular_zones.hpp"

namespace betti::engine {

/// Samples close enough together that each triangle's new size holds all over it; or, on one that
/// touches a singular edge or a crack's front, only along that line.
std::vector<SizeSample> size_samples(const Model& model, const SingularZones& zones,
                                     const std::vector<double>& factors);

}  // namespace betti::engine
