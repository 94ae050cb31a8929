#include "engine/fields/needles.hpp"

#include <algorithm>

#include "engine/loads/tractions.hpp"

namespace betti::engine {
namespace {

constexpr double least_needle_aspect = 12;
// Of a stand-in, over the needle's.
constexpr double least_width_ratio = 5;

double width_of(const geometry::Corners& corners) {
  return 2 * geometry::area(corners) / geometry::longest_edge(corners);
}

bool is_loaded_alike(const Solution& solution, int a, int b) {
  const Model& model = solution.model;
  const auto load = [&](int t) {
    return traction_at(model.surface.mesh, solution.applied, t, geometry::centre_place);
  };
  const auto is_supported = [&](int t) {
    const int index = model.condition_of_triangle[t];
    const Condition* condition = index < 0 ? nullptr : &solution.problem.conditions[index];
    return condition != nullptr && (condition->spring || condition->sliding || condition->rigid);
  };
  return is_supported(a) == is_supported(b) && model.surface.held[a] == model.surface.held[b] &&
         (model.twin_of(a) < 0) == (model.twin_of(b) < 0) &&
         norm(load(a) - load(b)) <= 0.1 * norm(load(a));
}

}  // namespace

std::optional<std::pair<int, geometry::Local>> place_beside_needle(const Solution& solution,
                                                                   int triangle,
                                                                   geometry::Local at) {
  constexpr std::size_t most_needles = 8;
  constexpr double least_cosine = 0.999;
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  const double width = width_of(mesh.corners(triangle));
  if (mesh.order() == 1 || !solution.problem.has_smooth_faces || model.on_crack(triangle) ||
      least_needle_aspect * width > geometry::longest_edge(mesh.corners(triangle))) {
    return std::nullopt;
  }
  const geometry::CurvedTriangle needle = mesh.shape(triangle);
  const Vec3 point = needle.point(at);
  const Vec3 centre = needle.point(geometry::centre_place);
  std::optional<std::pair<int, geometry::Local>> nearest;
  double least = least_width_ratio * width;
  std::vector<int> needles{triangle};
  for (std::size_t k = 0; k < 3 * std::min(needles.size(), most_needles); ++k) {
    const int side = static_cast<int>(k % 3);
    const int other = model.topology.neighbours[needles[k / 3]][side];
    if (other < 0 || model.is_sharp(needles[k / 3], side) ||
        std::ranges::count(needles, other) > 0 || !is_loaded_alike(solution, triangle, other)) {
      continue;
    }
    const geometry::CurvedTriangle shape = mesh.shape(other);
    const geometry::Local place = shape.closest(point);
    if (width_of(shape.corners) < least_width_ratio * width) {
      needles.push_back(other);
    } else if (const double distance = norm(shape.point(place) - point);
               distance < least && dot(needle.normal(geometry::centre_place),
                                       shape.normal(shape.closest(centre))) > least_cosine) {
      least = distance;
      nearest = {other, place};
    }
  }
  return nearest;
}

}  // namespace betti::engine
