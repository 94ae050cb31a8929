#pragma once

#include "engine/estimate/answer.hpp"
#include "engine/estimate/sizes.hpp"
#include "engine/estimate/stretch.hpp"

namespace betti::engine {

/// Per triangle.
std::vector<Variation> variations_of(const Answer& corrected, const Patches& patches);

/// Samples close enough together that each triangle's new size holds all over it; or, on one that
/// touches a singular edge or a crack's front, only along that line. `peak` is where the regular
/// one lies.
std::vector<SizeSample> size_samples(const Model& model, const SingularZones& zones,
                                     std::span<const Shrinking> shrinkings, const Vec3& peak,
                                     std::span<const Variation> variations = {});

}  // namespace betti::engine
