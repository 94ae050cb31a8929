#pragma once

#include "engine/results.hpp"

/// What K1, K2 and K3, as the components of a vector, do to a front together. A closed crack has no
/// K1.
namespace betti::engine {

/// The angle by which a front turns towards its crack's normal, by the greatest hoop stress.
double kink_angle(const Vec3& intensity);

/// K1 of the kinked front, by the greatest principal stress round it (Schoellmann).
double kinked_intensity(const Vec3& intensity);

/// Of any mode, at any point: what the errors of the points are relative to.
double greatest_intensity(const CrackResult& crack);

}  // namespace betti::engine
