#pragma once

#include <string>
#include <vector>

#include "engine/model/model.hpp"

namespace betti::engine {

/// The displacements and tractions that the conditions give, with zero for the unknown ones. Where
/// conditions give a node different displacements, the later one holds. Throws InputError for a
/// value that is not finite.
BoundaryValues given_values(const Problem& problem, const Model& model,
                            std::vector<std::string>& warnings);

}  // namespace betti::engine
