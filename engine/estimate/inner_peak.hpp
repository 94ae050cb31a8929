#pragma once

#include "engine/control.hpp"
#include "engine/estimate/peaks.hpp"

namespace betti::engine {

/// A peak below the surface is sought if it may reach this share of the regular peak.
inline constexpr double least_inner_share = 0.7;

/// Von Mises stress at some points, or a measure of its size; zero outside the solid.
using InnerMeasure = std::function<std::vector<double>(const std::vector<Vec3>&)>;

/// The greatest value below the surface, if that is a peak of its own and reaches `least`. Such
/// peaks lie under loads that press on a part of a face, as under a ball on a flat, and on the axis
/// of a spin.
std::optional<Peak> inner_peak(const Answer& answer, const MeshFacts& facts,
                               const SingularZones& zones, double least,
                               const InnerMeasure& measure);

}  // namespace betti::engine
