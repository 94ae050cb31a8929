#pragma once

#include <fmt/format.h>

#include <string>

#include "engine/model/conditions.hpp"
#include "engine/model/model.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {

template <class... Arguments>
void require(bool holds, fmt::format_string<Arguments...> text, Arguments&&... arguments) {
  if (!holds) {
    throw geometry::InputError(fmt::format(text, std::forward<Arguments>(arguments)...));
  }
}

/// Throws InputError for a number that is not finite or out of range. The mesh's defects are found
/// later.
void validate_values(const Problem& problem);

/// Throws InputError for settings that are not supported together.
void validate_combination(const Problem& problem);

/// The same for stages that dig or fill.
void validate_stages(const Problem& problem);

/// The same for settings that do not fit the model.
void validate_model(const Problem& problem, const Model& model);

/// Throws InputError if the exact field is singular in the solid.
void validate_exact_source(const Problem& problem, const Model& model);

}  // namespace betti::engine
