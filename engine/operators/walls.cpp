#include "engine/operators/walls.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "geometry/locator.hpp"

namespace betti::engine {
namespace {

// What is bonded to an infinite solid does not bend freely, however thin it is.
bool is_layer(const Surface& surface, int triangle) {
  return surface.domain != Domain::interior && !surface.joints.empty() &&
         surface.kind_of(triangle) == ShellKind::outer;
}

// How far the solid reaches behind a triangle's centre.
double thickness_behind(const Surface& surface, const geometry::Locator& locator, int triangle) {
  const geometry::CurvedTriangle shape = surface.mesh.shape(triangle);
  const Vec3 inward = -shape.normal(geometry::centre_place);
  return locator.clearance(shape.point(geometry::centre_place), inward, HUGE_VAL, [&](int other) {
    return other != triangle && surface.shell_of(other).body == surface.shell_of(triangle).body &&
           dot(geometry::area_vector(surface.mesh.corners(other)), inward) > 0;
  });
}

// Of area / thickness^2.
double sampled_mean(const Discretisation& grid) {
  const int count = grid.mesh().triangle_count();
  const geometry::Locator locator(grid.mesh());
  std::vector<double> shares(std::min(count, 96));
  tbb::parallel_for(std::size_t{0}, shares.size(), [&](std::size_t i) {
    const auto triangle = static_cast<int>(i * count / shares.size());
    shares[i] = is_layer(grid.surface, triangle)
                    ? 0
                    : grid.triangle_areas[triangle] /
                          std::pow(thickness_behind(grid.surface, locator, triangle), 2);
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
