#pragma once

#include "engine/model/model.hpp"

namespace betti::engine {

/// Gives the surface its sliding faces, springs and rigid faces. Throws InputError for a rigid face
/// that touches another, or a clamp.
void add_supports(const Problem& problem, Model& model);

/// Throws InputError where a given displacement would lift a node off a sliding face, or would bend
/// a rigid one. `given` is per node.
void refuse_contradictions(const Problem& problem, const Model& model,
                           const std::vector<Vec3>& given);

}  // namespace betti::engine
