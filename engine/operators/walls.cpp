#include "engine/operators/walls.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>

#include "geometry/thickness.hpp"

namespace betti::engine {
namespace {

// What is bonded to an infinite solid does not bend freely, however thin it is.
bool is_layer(const Surface& surface, int triangle) {
  return surface.domain != Domain::interior && !surface.joints.empty() &&
         surface.kind_of(triangle) == ShellKind::outer;
}

// How far a triangle is from a face of its own region that looks back at it.
double gap_before(const Surface& surface, const geometry::Mesh& mesh,
                  const geometry::Locator& locator, int triangle) {
  const auto is_free = [&](int t) { return surface.kind_of(t) != ShellKind::crack; };
  const auto bounds = [&](int other) {
    return is_free(other) && surface.shell_of(other).region == surface.shell_of(triangle).region;
  };
  return is_free(triangle) ? geometry::gap_before(mesh, locator, triangle, bounds) : HUGE_VAL;
}

// Of area / thickness^2, for the walls and for the gaps.
std::array<double, 2> sampled_means(const Discretisation& grid) {
  const Surface& surface = grid.surface;
  const int count = grid.mesh().triangle_count();
  const geometry::Locator locator(grid.mesh());
  // On an interface, the gap is another region's wall.
  std::vector<bool> is_joint(count);
  for (const Joint& joint : surface.joints) {
    is_joint[joint.triangle] = is_joint[joint.twin] = true;
  }
  std::vector<std::array<double, 2>> shares(std::min(count, 96));
  tbb::parallel_for(std::size_t{0}, shares.size(), [&](std::size_t i) {
    const auto triangle = static_cast<int>(i * count / shares.size());
    const auto bounds = [&](int other) {
      return surface.shell_of(other).body == surface.shell_of(triangle).body;
    };
    const double thickness = thickness_behind(grid.mesh(), locator, triangle, HUGE_VAL, bounds);
    const double gap =
        is_joint[triangle] ? HUGE_VAL : gap_before(surface, grid.mesh(), locator, triangle);
    const double area = is_layer(surface, triangle) ? 0 : grid.triangle_areas[triangle];
    shares[i] = {area / std::pow(thickness, 2), area / std::pow(gap, 2)};
  });
  std::array<double, 2> sums{};
  for (const auto& [wall, gap] : shares) {
    sums = {sums[0] + wall, sums[1] + gap};
  }
  const auto samples = static_cast<double>(shares.size());
  return {sums[0] / samples, sums[1] / samples};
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
  const auto [of_walls, of_gaps] = sampled_means(grid);
  const double mean = std::max(of_walls, of_gaps);
  gap_aspect = std::sqrt(3 * of_gaps);
  thinness = std::max(std::sqrt(mean * grid.mesh().triangle_count()), thinness_of_bodies(grid));
  aspect = std::sqrt(3 * mean);
}

}  // namespace betti::engine
