#pragma once

#include "engine/model/model.hpp"

namespace betti::engine {

/// Faces of two bodies may close if they look at each other across no more than this share of the
/// smaller body's diagonal.
inline constexpr double contact_reach = 0.02;

/// Finds the faces that may close: between the Problem's pairs, on supports that cannot pull, and
/// in cracks. Throws InputError for a pair that has none.
void add_contact_faces(const Problem& problem, Model& model);

}  // namespace betti::engine
