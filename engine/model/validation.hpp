#pragma once

#include <string>

#include "engine/model/model.hpp"

namespace betti::engine {

/// How messages name a condition.
std::string label_of(const Problem& problem, int condition);

/// Throws InputError for a number that is not finite or out of range. The mesh's defects are found
/// later.
void validate_values(const Problem& problem);

/// Throws InputError for settings that are not supported together.
void validate_combination(const Problem& problem);

/// Throws InputError if the exact field is singular in the solid.
void validate_exact_source(const Problem& problem, const Model& model);

}  // namespace betti::engine
