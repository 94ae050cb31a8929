#include "engine/analysis/envelope.hpp"

#include <algorithm>

namespace betti::engine {

const FrontPoint* most_open_point(const Results& results) {
  const FrontPoint* found = nullptr;
  for (const CrackResult& crack : results.cracks) {
    for (const FrontPoint& at : crack.front) {
      found = found == nullptr || at.intensity[0] > found->intensity[0] ? &at : found;
    }
  }
  return found;
}

GoverningCases governing_cases(const Results& results) {
  const auto greatest = [&](const auto& figure) -> std::size_t {
    return std::ranges::max_element(results.cases, {}, figure) - results.cases.begin();
  };
  GoverningCases governing;
  governing.displacement =
      greatest([](const Results& each) { return each.max_displacement.value; });
  if (std::ranges::count(results.on_crack, 0) > 0) {
    governing.von_mises_regular =
        greatest([](const Results& each) { return each.max_von_mises_regular.value; });
  }
  if (most_open_point(results) != nullptr) {
    governing.intensity = greatest([](const Results& each) {
      const FrontPoint* at = most_open_point(each);
      return at != nullptr ? at->intensity[0] : -HUGE_VAL;
    });
  }
  return governing;
}

}  // namespace betti::engine
