#include "engine/fracture/rainflow.hpp"

#include <algorithm>
#include <cmath>

namespace betti::engine {

std::vector<std::array<int, 2>> rainflow(std::span<const double> series) {
  const auto count = static_cast<int>(series.size());
  const auto start = static_cast<int>(std::ranges::max_element(series) - series.begin());
  std::vector<std::array<int, 2>> cycles;
  std::vector<int> reversals{start};
  const auto rise = [&](std::size_t back) {
    return series[reversals[reversals.size() - back]] -
           series[reversals[reversals.size() - back - 1]];
  };
  for (int k = 1; k <= count; ++k) {
    const int index = (start + k) % count;
    const double step = series[index] - series[reversals.back()];
    if (step == 0) {
      continue;
    }
    if (reversals.size() > 1 && (step > 0) == (rise(1) > 0)) {
      reversals.pop_back();
    }
    reversals.push_back(index);
    while (reversals.size() > 2 && std::abs(rise(1)) >= std::abs(rise(2))) {
      const auto first = reversals.end() - 3;
      cycles.push_back(rise(2) > 0 ? std::array{first[0], first[1]}
                                   : std::array{first[1], first[0]});
      reversals.erase(first, first + 2);
    }
  }
  return cycles;
}

}  // namespace betti::engine
