#pragma once

#include <fmt/format.h>

#include <string>

#include "engine/model/model.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {

/// Products of several numbers up to this size neither overflow nor vanish.
inline constexpr double largest_magnitude = 1e50;

/// How messages name a condition.
std::string label_of(const std::vector<Condition>& conditions, int index);
inline std::string label_of(const Problem& problem, int condition) {
  return label_of(problem.conditions, condition);
}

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

/// Throws InputError if the exact field is singular in the solid.
void validate_exact_source(const Problem& problem, const Model& model);

}  // namespace betti::engine
