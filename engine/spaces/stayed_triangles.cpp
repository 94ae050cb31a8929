#include "engine/spaces/stayed_triangles.hpp"

#include <map>

namespace betti::engine {
namespace {

// A triangle's region, and its nodes in their order, rounded to 1e-12 of the part.
using Fingerprint = std::array<long long, 19>;

Fingerprint fingerprint_of(const Discretisation& grid, int triangle, double length) {
  Fingerprint numbers{grid.region_of(grid.traction_function(triangle, 0))};
  const geometry::TriangleNodes nodes = grid.mesh().nodes_of(triangle);
  for (int place = 0; place < 6; ++place) {
    const Vec3 point = (grid.origin + grid.length * grid.mesh().nodes[nodes[place]]) / length;
    for (int i = 0; i < 3; ++i) {
      numbers[1 + 3 * place + i] = std::llround(1e12 * point[i]);
    }
  }
  return numbers;
}

}  // namespace

std::vector<int> stayed_triangles(const Discretisation& former, const Discretisation& grid) {
  std::map<Fingerprint, int> numbers;
  for (int t = 0; t < former.mesh().triangle_count(); ++t) {
    numbers.emplace(fingerprint_of(former, t, former.length), t);
  }
  std::vector<int> found(grid.mesh().triangle_count());
  for (int t = 0; t < std::ssize(found); ++t) {
    const auto entry = numbers.find(fingerprint_of(grid, t, former.length));
    found[t] = entry == numbers.end() ? -1 : entry->second;
  }
  return found;
}

}  // namespace betti::engine
