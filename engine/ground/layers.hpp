#pragma once

#include "engine/ground/extension.hpp"
#include "engine/model/model.hpp"

/// Layered ground. Each layer is a flat drum that is sunk into the base and bonded to it, so wide
/// that the loads do not feel its wall. Endless sheets would need elements thousands of times wider
/// than a layer is thick.
namespace betti::engine {

/// Where the drums end.
Horizon horizon_of_layers(const Problem& problem, const Model& model);

/// Closes the ground, which has been extended to that horizon, into the first drum. Adds the other
/// drums and the base, and gives each triangle to the one that it lies in. Throws InputError for
/// a crack that reaches an interface, and for a triangle that crosses one or lies in it.
void add_layers(const Problem& problem, Model& model);

}  // namespace betti::engine
