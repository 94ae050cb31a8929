#pragma once

#include <span>

#include "engine/model/model.hpp"

namespace betti::engine {

/// The normals of the smooth faces that some triangles stand for, at their nodes. Where such a face
/// can slide along itself, as a cylinder or a cone can, the normals leave that motion exactly free.
std::vector<Seat> seats_of(const Model& model, std::span<const int> triangles);

}  // namespace betti::engine
