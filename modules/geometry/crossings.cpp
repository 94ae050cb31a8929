#include "geometry/crossings.hpp"

#include <algorithm>

#include "geometry/locator.hpp"
#include "geometry/refine.hpp"
#include "geometry/touching.hpp"

namespace betti::geometry {
namespace {

// A refusal should come within seconds.
constexpr int most_facets = 1'000'000;

// Each triangle of the mesh has `facets_each` consecutive facets.
std::vector<Crossing> crossings_of_facets(const Mesh& facets, int facets_each,
                                          const std::function<bool(int, int)>& counts) {
  const auto meet = [&](int a, int b) {
    return counts(a / facets_each, b / facets_each) && touch(facets, a, b);
  };
  std::vector<Crossing> crossings;
  for (const auto& [a, b] : Locator(facets).find_pairs(touching_margin(facets), meet)) {
    crossings.push_back(
        {{a / facets_each, b / facets_each}, {facets.corners(a), facets.corners(b)}});
  }
  return crossings;
}

}  // namespace

// The facets of a thin curved wall may cross although its two sides do not. Smaller ones tell.
std::vector<Crossing> find_crossings(const Mesh& mesh,
                                     const std::function<bool(int, int)>& counts) {
  if (mesh.order() == 1) {
    return crossings_of_facets(mesh, 1, counts);
  }
  const auto is_certain = [&](const Crossing& crossing) {
    return mesh.shape(crossing.triangles[0]).is_flat() &&
           mesh.shape(crossing.triangles[1]).is_flat();
  };
  Mesh fine = mesh;
  for (int halvings = 1;; ++halvings, fine = refined(fine)) {
    const Mesh facets = facets_of(fine);
    std::vector<Crossing> crossings = crossings_of_facets(facets, 1 << (2 * halvings), counts);
    if (crossings.empty() || std::ranges::any_of(crossings, is_certain) ||
        halvings == facet_halvings || 4 * facets.triangle_count() > most_facets) {
      return crossings;
    }
  }
}

}  // namespace betti::geometry
