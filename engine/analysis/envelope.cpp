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
  if (results.utilisation) {
    governing.utilisation = greatest(
        [](const Results& each) { return each.utilisation ? each.utilisation->peak.value : 0; });
  }
  if (results.strength) {
    governing.strength =
        greatest([](const Results& each) { return each.strength ? each.strength->peak.value : 0; });
  }
  return governing;
}

bool has_singular_zones(const Results& results) {
  return !results.singular_places.empty() || !results.cracks.empty() ||
         std::ranges::any_of(results.cases, has_singular_zones);
}

Verdict verdict_on(const Usage& usage) {
  if (usage.peak.value * (1 + usage.error) <= 1) {
    return Verdict::passes;
  }
  return usage.peak.value * (1 - std::fmax(usage.error, 0)) > 1 ? Verdict::fails
                                                                : Verdict::undecided;
}

std::optional<Verdict> verdict_on(const Results& results) {
  std::optional<Verdict> worst;
  const auto include = [&](const auto& usage) {
    if (usage) {
      const Verdict own = results.solve.converged ? verdict_on(*usage) : Verdict::undecided;
      worst = std::max(worst.value_or(own), own);
    }
  };
  include(results.utilisation);
  include(results.fatigue);
  include(results.strength);
  for (const Results& each : results.cases) {
    include(each.utilisation);
    include(each.strength);
  }
  return worst;
}

}  // namespace betti::engine
