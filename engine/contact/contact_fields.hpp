#pragma once

#include "engine/contact/mortar.hpp"
#include "engine/fields/contact_state.hpp"

namespace betti::engine {

/// From the points' closures, forces and jumps, in the user's units, to the fields on both sides of
/// each face and the sums of each contact.
ContactState contact_fields(const Model& model, const Mortar& mortar,
                            const std::vector<Closure>& closures, const krylov::Vector& forces,
                            const krylov::Vector& jumps);

}  // namespace betti::engine
