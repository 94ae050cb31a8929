#pragma once

#include <string>
#include <vector>

#include "engine/problem.hpp"

namespace betti::engine {

/// Products of several numbers up to this size neither overflow nor vanish.
inline constexpr double largest_magnitude = 1e50;

/// How messages name a condition.
std::string label_of(const std::vector<Condition>& conditions, int index);
inline std::string label_of(const Problem& problem, int condition) {
  return label_of(problem.conditions, condition);
}

/// Per triangle, the last of the conditions that names it, or -1. Warns of one that is left with
/// none.
std::vector<int> last_conditions(const std::vector<Condition>& conditions, int triangle_count,
                                 std::vector<std::string>& warnings);

/// Per condition, the triangles that keep it.
std::vector<std::vector<int>> triangles_of_conditions(const std::vector<int>& condition_of_triangle,
                                                      std::size_t count);

}  // namespace betti::engine
