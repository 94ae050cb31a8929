#pragma once

#include <vector>

#include "engine/model/model.hpp"

namespace betti::engine {

/// Gives each component of the model's topology its kind and body, turns its normals out of the
/// solid, and extends a ground. A crack's normal is turned so that the largest component of its
/// mean is positive. Throws InputError for a shell that has no place in the domain.
void arrange_shells(const Problem& problem, const std::vector<int>& part_of_triangle, Model& model);

}  // namespace betti::engine
