#pragma once

#include "engine/model/model.hpp"

namespace betti::engine {

/// Splits the surface along the mouths of cracks that break it, but not at their ends. Throws
/// InputError for a crack that touches the surface in another way, or an interface in any.
void open_mouths(const Problem& problem, Model& model);

/// Whether this side of a triangle lies on a crack's front.
bool is_front(const Model& model, const geometry::Side& side);

/// At order 2, moves the middles of the sides that leave a front to their quarter points. The jump
/// then grows as the square root of the distance from the front, as the true one does.
void shape_fronts(Model& model);

}  // namespace betti::engine
