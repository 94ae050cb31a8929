#include "engine/fracture/fronts.hpp"

#include <algorithm>
#include <numbers>

#include "engine/setup/crack_mouths.hpp"

namespace betti::engine {

std::vector<Front> fronts_of(const Model& model, const CrackSheet& sheet) {
  using geometry::Side;
  const geometry::Mesh& mesh = model.surface.mesh;
  const auto rank = [&](const Side& side) {
    return -dot(mesh.nodes[side.from(mesh)], {1, 1e-3 * std::numbers::inv_pi, 1e-6});
  };
  const auto on_front = [&](const Side& side) { return is_front(model, side); };
  std::vector<Front> fronts;
  for (std::vector<Side> loop : sheet.rims) {
    const auto mouth = std::ranges::find_if_not(loop, on_front);
    const bool closed = mouth == loop.end();
    std::rotate(loop.begin(), closed ? std::ranges::min_element(loop, {}, rank) : mouth,
                loop.end());
    for (auto begin = std::ranges::find_if(loop, on_front); begin != loop.end();) {
      const auto end = std::find_if_not(begin, loop.end(), on_front);
      fronts.push_back({{begin, end}, closed});
      begin = std::find_if(end, loop.end(), on_front);
    }
  }
  std::ranges::sort(fronts, {}, [&](const Front& front) { return rank(front.sides[0]); });
  return fronts;
}

// A half crack's face leaves the plane of symmetry by half the opening.
Vec3 jump_of(const Solution& solution, const CrackSheet& sheet, const Vec3& displacement) {
  if (!sheet.is_half) {
    return -displacement;
  }
  const geometry::Mesh& mesh = solution.model.surface.mesh;
  const Vec3 normal = geometry::normal(mesh.corners(sheet.triangles[0]));
  Vec3 of_plane;
  for (const std::vector<geometry::Side>& rim : sheet.rims) {
    const auto front = std::ranges::find_if(
        rim, [&](const geometry::Side& side) { return is_front(solution.model, side); });
    of_plane = front == rim.end() ? of_plane : solution.total.displacement[front->from(mesh)];
  }
  return 2 * dot(of_plane - displacement, normal) * normal;
}

// The front's points are the middles of its stretches, so an open front goes on for half of one.
std::optional<std::array<double, 3>> intensity_at(const std::vector<CrackResult>& cracks,
                                                  const Vec3& point) {
  std::optional<std::array<double, 3>> found;
  double nearest = 0.25;  // In lengths of a stretch.
  for (const CrackResult& crack : cracks) {
    for (std::size_t k = 0, first = 0; k < crack.front.size(); ++k) {
      const FrontPoint& a = crack.front[k];
      first = a.front == crack.front[first].front ? first : k;
      const auto is_last = [&](std::size_t i) {
        return i + 1 == crack.front.size() || crack.front[i + 1].front != a.front;
      };
      const bool closed = crack.closed[a.front];
      if (is_last(k) && !closed) {
        continue;
      }
      const FrontPoint& b = crack.front[is_last(k) ? first : k + 1];
      const Vec3 step = b.point - a.point;
      const double share =
          std::clamp(dot(point - a.point, step) / dot(step, step),
                     !closed && k == first ? -0.6 : 0.0, !closed && is_last(k + 1) ? 1.6 : 1.0);
      if (const double gap = norm(a.point + share * step - point) / norm(step); gap < nearest) {
        nearest = gap;
        std::ranges::transform(a.intensity, b.intensity, found.emplace().begin(),
                               [&](double p, double q) { return std::lerp(p, q, share); });
      }
    }
  }
  return found;
}

}  // namespace betti::engine
