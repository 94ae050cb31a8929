#include "engine/fracture/ligaments.hpp"

#include <algorithm>
#include <map>

#include "geometry/locator.hpp"

namespace betti::engine {

double least_ligament(const Results& results) {
  const geometry::Locator locator(results.mesh);
  double least = HUGE_VAL;
  for (const CrackResult& crack : results.cracks) {
    std::map<int, std::vector<double>> ways_of_front;
    for (const FrontPoint& point : crack.front) {
      // A crack in a plane of symmetry lies on the surface, so each side is tried.
      const auto way_at = [&](double height) {
        return locator.clearance(point.point + height * crack.depth * point.normal, point.outward,
                                 HUGE_VAL, [&](int t) { return results.on_crack[t] == 0; });
      };
      ways_of_front[point.front].push_back(std::min(way_at(1e-3), way_at(-1e-3)));
    }
    for (auto& [front, ways] : ways_of_front) {
      for (std::size_t k = 0; k < ways.size(); ++k) {
        const bool is_inner = k > 1 && k + 2 < ways.size();
        if (crack.closed[front] ||
            (is_inner && ways[k] <= 1.001 * std::min(ways[k - 2], ways[k + 2]))) {
          least = std::min(least, ways[k]);
        }
      }
      std::ranges::sort(ways);
      least = std::min(least, ways[ways.size() / 2]);
    }
  }
  return least;
}

}  // namespace betti::engine
