#include "engine/model/conditions.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace betti::engine {

std::string label_of(const std::vector<Condition>& conditions, int index) {
  const std::string& label = conditions[index].label;
  return label.empty() ? fmt::format("boundary[{}]", index) : label;
}

std::vector<int> last_conditions(const std::vector<Condition>& conditions, int triangle_count,
                                 std::vector<std::string>& warnings) {
  std::vector<int> last(triangle_count, -1);
  for (int c = 0; c < std::ssize(conditions); ++c) {
    for (const int t : conditions[c].triangles) {
      last[t] = c;
    }
  }
  for (int c = 0; c < std::ssize(conditions); ++c) {
    if (!conditions[c].triangles.empty() &&
        std::ranges::none_of(conditions[c].triangles, [&](int t) { return last[t] == c; })) {
      warnings.push_back(
          fmt::format("{} has no effect: later conditions replace it on all of its triangles.",
                      label_of(conditions, c)));
    }
  }
  return last;
}

std::vector<std::vector<int>> triangles_of_conditions(const std::vector<int>& condition_of_triangle,
                                                      std::size_t count) {
  std::vector<std::vector<int>> kept(count);
  for (int t = 0; t < std::ssize(condition_of_triangle); ++t) {
    if (condition_of_triangle[t] >= 0) {
      kept[condition_of_triangle[t]].push_back(t);
    }
  }
  return kept;
}

}  // namespace betti::engine
