#pragma once

#include "engine/fields/solution.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// Per node, the force of supports and joints: the solve's nodal reactions, or with collocation the
/// integral of the solved traction.
std::vector<Vec3> support_forces(const Solution& solution);

/// What a support or a joint puts on one node through one triangle.
struct Reaction {
  int triangle = 0, place = 0;
  Vec3 force;
  bool is_contact = false;
};

/// Where several triangles hold a node, they share its force by their tractions. Springs also feel
/// the displacement that a corrected solution has between its nodes.
std::vector<Reaction> reactions_of(const Solution& solution);

/// Fills in what acts through each condition and each joint, and how the rigid faces move.
void sum_condition_forces(const Solution& solution, const std::vector<Vec3>& supports,
                          Results& results);

}  // namespace betti::engine
