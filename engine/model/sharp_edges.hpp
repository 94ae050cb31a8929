#pragma once

#include "engine/model/model.hpp"

namespace betti::engine {

/// Per triangle, a bit for each side that is a sharp edge: where the surface turns by more than 40
/// degrees, or by more than 10 degrees between two faces. Those are flat faces that each have a
/// node inside, and at order 2 also the Problem's numbered faces.
std::vector<std::uint8_t> find_sharp_sides(const Problem& problem, const Model& model);

/// The normals of a triangle and of its neighbour, at the middle of the side between them.
std::array<Vec3, 2> normals_at_side(const Model& model, int triangle, int side);

}  // namespace betti::engine
