#include "engine/analysis/fills.hpp"

#include <map>

namespace betti::engine {
namespace {

// How far the solid at some points had moved when a stage began, with the offsets of earlier fills.
// Zero where there was none.
std::vector<Vec3> moved_before(int stage, const std::vector<Vec3>& points, bool corrected,
                               std::span<const StageState> earlier, const Control& control) {
  std::vector<Vec3> moved(points.size());
  if (stage <= 0) {
    return moved;
  }
  const auto& [measured, facts] = earlier[stage - 1];
  const Answer& answer = corrected && measured.corrected ? *measured.corrected : measured.plain;
  std::map<int, std::vector<std::size_t>> by_stage;
  for (std::size_t k = 0; const PointResult& found : fields_at(answer, facts, points, control)) {
    if (found.field) {
      moved[k] = found.field->displacement;
      by_stage[answer.solution.problem.materials[found.material].placed_in].push_back(k);
    }
    ++k;
  }
  for (const auto& [placed_in, places] : by_stage) {
    std::vector<Vec3> own(places.size());
    std::ranges::transform(places, own.begin(), [&](std::size_t k) { return points[k]; });
    for (std::size_t k = 0;
         const Vec3& offset : moved_before(placed_in, own, corrected, earlier, control)) {
      moved[places[k++]] += offset;
    }
  }
  return moved;
}

}  // namespace

FillOffsets::FillOffsets(const Problem& problem, const Model& model,
                         std::span<const StageState> earlier, const Control& control) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::map<int, std::vector<int>> joints;  // By the stage of their fill.
  for (int t = 0; t < model.shown_triangles; ++t) {
    const int stage = problem.materials[model.bodies[model.body_of(t)].material].placed_in;
    if (stage > 0 && model.twin_of(t) >= 0) {
      joints[stage].push_back(t);
    }
  }
  plain.resize(joints.empty() ? 0 : mesh.nodes.size());
  change = plain;
  excess.resize(joints.empty() ? 0 : mesh.triangles.size());
  constexpr std::size_t each = elements::max_nodes + elements::cubic_count;
  for (const auto& [stage, triangles] : joints) {
    std::vector<Vec3> points;
    for (const int t : triangles) {
      const auto point_at = [shape = mesh.shape(t)](geometry::Local at) { return shape.point(at); };
      std::ranges::transform(geometry::node_places, std::back_inserter(points), point_at);
      std::ranges::transform(elements::cubic_places, std::back_inserter(points), point_at);
    }
    const std::vector<Vec3> first = moved_before(stage, points, false, earlier, control);
    const std::vector<Vec3> better = moved_before(stage, points, true, earlier, control);
    for (std::size_t k = 0; k < triangles.size(); ++k) {
      elements::Cubic<Vec3>& between = excess[triangles[k]].displacement;
      std::copy_n(&better[each * k + elements::max_nodes], between.size(), between.begin());
      for (std::size_t place = 0; const int node : mesh.nodes_of(triangles[k])) {
        plain[node] = first[each * k + place];
        change[node] = better[each * k + place] - plain[node];
        elements::accumulate(between, elements::hierarchy_of(2).nodes[place],
                             -better[each * k + place]);
        ++place;
      }
    }
  }
}

}  // namespace betti::engine
