#pragma once

#include "engine/model/model.hpp"

namespace betti::engine {

/// Turns the shell `ground` outward, finds its level, and extends it if the surface's rim asks for
/// that. Throws InputError if it has a hole, or if it disagrees with the Problem's `outward`.
void prepare_ground(const Problem& problem, Model& model, int ground);

/// Throws InputError if a shell of the ground's part does not lie below it.
void check_shells_below(Model& model, int ground, const Vec3& outward);

/// The nodes of a ground's rim, counter-clockwise from outside. Further rims are refused as holes.
std::vector<int> only_rim(const Model& model, int ground);

}  // namespace betti::engine
