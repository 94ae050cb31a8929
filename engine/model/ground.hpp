#pragma once

#include "engine/model/model.hpp"

namespace betti::engine {

/// Turns the shell `ground` towards the unit vector `outward`, finds its level, and extends it if
/// the surface's rim asks for that. Throws InputError if it has a hole, if it disagrees with
/// `outward`, or if another shell does not lie below it.
void prepare_ground(Model& model, int ground, const Vec3& outward);

}  // namespace betti::engine
