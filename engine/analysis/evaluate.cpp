#include "engine/analysis/evaluate.hpp"

#include <tbb/parallel_invoke.h>

#include <algorithm>

#include "engine/fields/error_norms.hpp"
#include "engine/fields/integrals.hpp"
#include "engine/fields/peaks.hpp"
#include "engine/fields/points.hpp"
#include "engine/fracture/cracks.hpp"

namespace betti::engine {
namespace {

template <class Item>
std::vector<Item> leading(const std::vector<Item>& items, int count) {
  return {items.begin(), items.begin() + count};
}

/// The Problem's part of the surface, in its numbering.
void copy_surface(const Solution& solution, Results& results) {
  const Model& model = solution.model;
  const int count = model.given_triangles;
  results.mesh = {solution.problem.mesh.nodes, leading(model.surface.mesh.triangles, count)};
  results.condition_of_triangle = leading(model.condition_of_triangle, count);
  results.held = leading(model.surface.held, count);
  results.traction = leading(solution.total.traction, count);
  results.on_crack.resize(count);
  results.displacement.resize(results.mesh.nodes.size());
  for (int t = 0; t < count; ++t) {
    const bool on_crack = model.on_crack(t);
    results.on_crack[t] = on_crack ? 1 : 0;
    for (int& node : results.mesh.triangles[t]) {
      const Vec3& value = solution.total.displacement[node];
      node = model.problem_node[node];
      results.displacement[node] = on_crack ? Vec3{} - value : value;
    }
  }
}

void copy_stress(const Model& model, const Patches& patches, const SurfaceStress& stress,
                 Results& results) {
  results.stress_points_of_triangle = leading(patches.points_of_triangle, model.given_triangles);
  int count = 0;
  for (const std::array<int, 3>& points : results.stress_points_of_triangle) {
    count = std::max(count, std::ranges::max(points) + 1);
  }
  results.stress = leading(stress.stress, count);
  results.node_of_stress_point = leading(patches.node_of_point, count);
  for (int& node : results.node_of_stress_point) {
    node = model.problem_node[node];
  }
}

}  // namespace

Results evaluate(const Problem& problem, const Model& model, const Background& background,
                 BoundaryValues remainder, const Control& control) {
  control.report("results", 0);
  Solution solution{problem, model, background, remainder, std::move(remainder)};
  background.add_to(solution.total, 1);

  Results results;
  std::optional<Patches> patches;
  SurfaceStress stress;
  tbb::parallel_invoke([&] { stress = surface_stress(solution, patches.emplace(model)); },
                       [&] {
                         copy_surface(solution, results);
                         integrate_loads(solution, results);
                         results.cracks = crack_results(solution, results.warnings);
                         if (problem.exact) {
                           results.error = error_norms(solution, *problem.exact);
                         }
                       });
  control.check();
  copy_stress(model, *patches, stress, results);
  find_peaks(solution, *patches, results);
  evaluate_points(solution, *patches, stress, control, results);
  control.report("results", 1);
  return results;
}

}  // namespace betti::engine
