#include "engine/analysis/shown_surface.hpp"

#include <algorithm>
#include <numeric>

#include "engine/loads/tractions.hpp"

namespace betti::engine {
namespace {

// Per node of the model, its number in the results. Only a crack's mouth, and the second side
// of a face in contact, need new numbers.
std::vector<int> number_nodes(const Solution& solution, Results& results) {
  const Model& model = solution.model;
  std::vector<int> numbers = model.problem_node;
  int count = solution.problem.mesh.node_count();
  for (const auto& [crack, behind, ahead] : model.surface.mouths) {
    numbers[crack] = count++;
    numbers[ahead] = ahead == behind ? numbers[ahead] : count++;
  }
  std::vector<bool> is_parted(numbers.size());
  for (const Joint& pair : model.unbonded_twins) {
    for (const int node : model.surface.mesh.nodes_of(pair.twin)) {
      numbers[node] = is_parted[node] ? numbers[node] : count++;
      is_parted[node] = true;
    }
  }
  results.mesh.nodes = solution.problem.mesh.nodes;
  results.mesh.nodes.resize(count);
  results.displacement.resize(count);
  // Where a fill is bonded, the older side has the whole displacement, and comes last.
  std::vector<int> triangles(model.shown_triangles);
  std::iota(triangles.begin(), triangles.end(), 0);
  std::ranges::stable_sort(triangles, std::greater(), [&](int t) {
    return solution.problem.materials[model.bodies[model.body_of(t)].material].placed_in;
  });
  for (const int t : triangles) {
    for (const int node : model.surface.mesh.nodes_of(t)) {
      const Vec3& value = solution.total.displacement[node];
      results.mesh.nodes[numbers[node]] = model.surface.mesh.nodes[node];
      results.displacement[numbers[node]] = model.on_crack(t) ? Vec3{} - value : value;
    }
  }
  return numbers;
}

}  // namespace

void copy_surface(const Solution& solution, const Patches& patches, const SurfaceStress& stress,
                  Results& results) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  results.order = mesh.order();
  results.element_count = model.given_triangles;
  const std::vector<int> numbers = number_nodes(solution, results);
  std::vector<int> conditions(model.shown_triangles, -1);
  for (int c = 0; c < std::ssize(solution.loading.triangles); ++c) {
    for (const int t : solution.loading.triangles[c]) {
      conditions[t] = c;
    }
  }
  static constexpr std::array<std::array<int, 3>, 1> whole{{{0, 1, 2}}};
  const auto facets =
      mesh.order() == 1 ? std::span<const std::array<int, 3>>(whole) : geometry::quarters;
  int point_count = 0;
  for (int t = 0; t < model.shown_triangles; ++t) {
    const geometry::TriangleNodes nodes = mesh.nodes_of(t);
    const geometry::TriangleNodes& points = patches.points_of_triangle[t];
    point_count = std::max(point_count, std::ranges::max(points) + 1);
    for (const auto& [a, b, c] : facets) {
      results.mesh.triangles.push_back({numbers[nodes[a]], numbers[nodes[b]], numbers[nodes[c]]});
      results.stress_points_of_triangle.push_back({points[a], points[b], points[c]});
      const auto& places = geometry::node_places;
      results.traction.push_back(traction_at(mesh, solution.total.traction, t,
                                             {(places[a].s + places[b].s + places[c].s) / 3,
                                              (places[a].t + places[b].t + places[c].t) / 3}));
      results.condition_of_triangle.push_back(conditions[t]);
      results.held.push_back(model.surface.held[t]);
      results.on_crack.push_back(model.on_crack(t) ? 1 : 0);
      results.material_of_triangle.push_back(model.bodies[model.body_of(t)].material);
      if (!solution.problem.face_of_triangle.empty()) {
        results.face_of_triangle.push_back(
            solution.problem.face_of_triangle[model.problem_triangle[t]]);
      }
    }
  }
  results.stress.assign(stress.stress.begin(), stress.stress.begin() + point_count);
  for (int point = 0; point < point_count; ++point) {
    results.node_of_stress_point.push_back(numbers[patches.node_of_point[point]]);
  }
}

}  // namespace betti::engine
