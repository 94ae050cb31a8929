#include "engine/operators/walls.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "geometry/thickness.hpp"

namespace betti::engine {
namespace {

// What is bonded to an infinite solid does not bend freely, however thin it is.
bool is_layer(const Surface& surface, int triangle) {
  return surface.domain != Domain::interior && !surface.joints.empty() &&
         surface.kind_of(triangle) == ShellKind::outer;
}

// Of area / thickness^2.
double sampled_mean(const Discretisation& grid) {
  const int count = grid.mesh().triangle_count();
  const geometry::Locator locator(grid.mesh());
  std::vector<double> shares(std::min(count, 96));
  tbb::parallel_for(std::size_t{0}, shares.size(), [&](std::size_t i) {
    const auto triangle = static_cast<int>(i * count / shares.size());
    const auto bounds = [&](int other) {
      return grid.surface.shell_of(other).body == grid.surface.shell_of(triangle).body;
    };
    const double thickness = thickness_behind(grid.mesh(), locator, triangle, HUGE_VAL, bounds);
    shares[i] = is_layer(grid.surface, triangle)
                    ? 0
                    : grid.triangle_areas[triangle] / std::pow(thickness, 2);
  });
  return std::accumulate(shares.begin(), shares.end(), 0.0) / static_cast<double>(shares.size());
}

// Of the thinnest body, from its area and volume.
double thinness_of_bodies(const Discretisation& grid) {
  const Surface& surface = grid.surface;
  std::map<int, std::array<double, 2>> area_and_volume;
  for (int triangle = 0; triangle < grid.mesh().triangle_count(); ++triangle) {
    const Shell& shell = surface.shells[surface.shell_of_triangle[triangle]];
    if ((shell.kind == ShellKind::outer || shell.kind == ShellKind::cavity) &&
        !is_layer(surface, triangle)) {
      area_and_volume[shell.body][0] += grid.triangle_areas[triangle];
      area_and_volume[shell.body][1] += geometry::cone_volume(grid.mesh().shape(triangle), {});
    }
  }
  double result = 0;
  for (const auto& [body, sums] : area_and_volume) {
    if (sums[1] > 0) {
      result = std::max(result, std::pow(sums[0], 1.5) / (2 * sums[1]));
    }
  }
  return result;
}

}  // namespace

Walls::Walls(const Discretisation& grid) {
  const double mean = sampled_mean(grid);
  thinness = std::max(std::sqrt(mean * grid.mesh().triangle_count()), thinness_of_bodies(grid));
  aspect = std::sqrt(3 * mean);
}

}  // namespace betti::engine
