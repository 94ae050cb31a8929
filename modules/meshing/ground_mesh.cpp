#include "meshing/ground_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numbers>
#include <numeric>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"
#include "geometry/refine.hpp"
#include "meshing/compartments.hpp"
#include "meshing/folds.hpp"
#include "meshing/plane_fill.hpp"
#include "meshing/remesh/local_remesher.hpp"
#include "meshing/remesh/remesh.hpp"
#include "meshing/remesh/section_cut.hpp"
#include "meshing/sizing/size_field.hpp"

namespace betti::meshing {
namespace {

using Sides = std::vector<std::array<int, 2>>;

// The patch reaches so many times as far as its features do, sideways and down.
constexpr double patch_reach = 2.5;
constexpr int rim_corners = 12;
// The ground's triangles over their distance from a feature.
constexpr double ground_gradation = 0.7;

double slack_of(const geometry::Mesh& mesh) { return 1e-6 * mesh.bounds().diagonal(); }

// Per compartment that the level passes through, the edges in it that have that to their left.
std::map<int, Sides> sides_in_level(const geometry::Mesh& mesh, const Compartments& compartments,
                                    const Level& level) {
  const double slack = slack_of(mesh);
  std::map<std::array<int, 2>, int> edges;
  for (int k = 0; k < 3 * mesh.triangle_count(); ++k) {
    const auto [low, high] =
        std::minmax(mesh.triangles[k / 3][k % 3], mesh.triangles[k / 3][(k + 1) % 3]);
    const int middle = mesh.middles[k / 3][k % 3];
    if (std::ranges::all_of(std::array{low, high, middle}, [&](int node) {
          return std::abs(level.above(mesh.nodes[node])) <= slack;
        })) {
      edges[{low, high}] = middle;
    }
  }
  std::map<int, Sides> sides;
  for (const auto& [ends, middle] : edges) {
    for (const std::array<int, 2>& side : {ends, std::array{ends[1], ends[0]}}) {
      const Vec3 along = mesh.nodes[side[1]] - mesh.nodes[side[0]];
      const Vec3 left = mesh.nodes[middle] + 0.02 * cross(level.up, along);
      const Vec3 lift = 1e-3 * norm(along) * level.up;
      // Otherwise a face lies in the level there.
      if (const int below = compartments.sight(left - lift).compartment;
          below == compartments.sight(left + lift).compartment) {
        sides[below].push_back(side);
      }
    }
  }
  return sides;
}

}  // namespace

void cut_at_level(TaggedMesh& surface, const Level& level, const Poll& poll) {
  const double slack = slack_of(surface.mesh);
  std::vector<int> changing;
  bool is_crossed = false;
  for (int t = 0; t < surface.mesh.triangle_count(); ++t) {
    const auto above = [&](int node) { return level.above(surface.mesh.nodes[node]); };
    const auto [low, high] = std::ranges::minmax(surface.mesh.nodes_of(t), {}, above);
    const double margin = 0.5 * longest_edge(surface.mesh.corners(t));
    is_crossed = is_crossed || (above(low) < -slack && above(high) > slack);
    if (above(low) < margin && above(high) > -margin) {
      changing.push_back(t);
    }
  }
  if (!is_crossed) {
    return;
  }
  LocalRemesher local(surface, changing, [](const Vec3& /*point*/) { return HUGE_VAL; });
  const WorkingMesh& mesh = local.remesher().mesh();
  SectionCut cut(local.remesher(), Cutter::plane(level.height * level.up, level.up),
                 [](const EdgeKey& /*edge*/) { return true; });
  cut.cut([&](const SectionCut::Vertex& /*vertex*/) { return slack; });
  std::vector<Arc> arcs;
  for (const EdgeKey& edge : cut.edges_on_section()) {
    const auto leaves_level = [&](int facet) {
      return std::ranges::any_of(mesh.facets[facet].vertices,
                                 [&](int v) { return cut.level(v) != 0; });
    };
    if (!mesh.curve_along(edge) && std::ranges::any_of(mesh.facets_on(edge), leaves_level)) {
      const Vec3 chord_middle = 0.5 * (mesh.vertices[edge[0]].point + mesh.vertices[edge[1]].point);
      arcs.push_back({edge[0], edge[1], cut.on_section(edge, 0.5).point - chord_middle});
    }
  }
  add_as_curves(arcs, local.remesher());
  sweep_until_settled(local.remesher(), poll);
  surface = local.result();
  // A curve's nodes lie on the surface, and miss the level by the error of its shape.
  for (int k = 0; k < 3 * surface.mesh.triangle_count() && surface.mesh.order() == 2; ++k) {
    geometry::Mesh& result = surface.mesh;
    const std::array nodes{result.triangles[k / 3][k % 3], result.triangles[k / 3][(k + 1) % 3],
                           result.middles[k / 3][k % 3]};
    const double near = 2e-3 * norm(result.nodes[nodes[1]] - result.nodes[nodes[0]]);
    if (std::ranges::all_of(nodes,
                            [&](int n) { return std::abs(level.above(result.nodes[n])) < near; })) {
      for (const int node : nodes) {
        result.nodes[node] -= level.above(result.nodes[node]) * level.up;
      }
    }
  }
}

void add_ground(TaggedMesh& surface, const Level& level, std::vector<SizeSample> features,
                const Grading& asked, const Poll& poll) {
  cut_at_level(surface, level, poll);
  geometry::Mesh& mesh = surface.mesh;
  const int given = mesh.triangle_count();
  std::vector<int> triangles(given);
  std::iota(triangles.begin(), triangles.end(), 0);
  surface.roles.resize(given);
  const Compartments compartments(mesh, triangles, {geometry::Domain::exterior});
  const std::vector<int> solids = compartments.solids(surface.roles);
  std::map<int, Sides> sides = sides_in_level(mesh, compartments, level);

  for (const int t : triangles) {
    features.push_back({centroid(mesh.corners(t)), 0.5 * longest_edge(mesh.corners(t))});
  }
  geometry::Box box;
  std::ranges::for_each(features, [&](const SizeSample& each) { box.include(each.point); });
  const Vec3 centre = box.centre() - level.above(box.centre()) * level.up;
  double radius = 0;
  for (const SizeSample& feature : features) {
    radius = std::max(radius, patch_reach * (norm(feature.point - centre) + feature.radius));
  }
  const Vec3 east =
      normalized(cross(geometry::unit_vector(std::abs(level.up.y) < 0.7 ? 1 : 2), level.up));
  const SizeField own({std::move(features), ground_gradation});
  const SizeField of_job(asked);
  const auto size = [&](const Vec3& point) { return own.at(point, of_job.at(point)); };
  const int first_on_rim = mesh.node_count();
  const auto on_rim = [&](int k, int count) {
    const double angle = 2 * std::numbers::pi * k / count;
    return centre + radius * (std::cos(angle) * east + std::sin(angle) * cross(level.up, east));
  };
  double least = HUGE_VAL;
  for (int k = 0; k < rim_corners; ++k) {
    least = std::min(least, size(on_rim(k, rim_corners)));
  }
  const int count = std::max(rim_corners, static_cast<int>(2 * std::numbers::pi * radius / least));
  for (int k = 0; k < count; ++k) {
    mesh.nodes.push_back(on_rim(k, count));
  }
  for (int node = first_on_rim; node < mesh.node_count(); ++node) {
    sides[Compartments::infinite_solid].push_back(
        {node, node + 1 < mesh.node_count() ? node + 1 : first_on_rim});
  }

  const int face = 1 + (given == 0 ? 0 : std::ranges::max(surface.face_of_triangle));
  for (const auto& [compartment, outline] : sides) {
    if (!fill_plane(mesh, outline, level.up, size)) {
      const Vec3 point = mesh.nodes[outline[0][0]];
      throw geometry::InputError(
          fmt::format("a solid grazes the ground's level near {}. Let it stick out clearly, end in "
                      "the level, or stay below it.",
                      describe(point)),
          {{point}, {}, {}});
    }
    const int solid = std::max(solids[compartment], 0);
    surface.roles.resize(mesh.triangles.size(), {{solid, solid}});
  }
  // An empty mesh counts as linear.
  if (given == 0) {
    mesh = with_straight_middles(std::move(mesh));
  }
  complete_middles(mesh);
  surface.face_of_triangle.resize(mesh.triangles.size(), face);
  Group& ground = surface.groups.emplace_back();
  ground.name = "ground";
  ground.triangles.resize(mesh.triangle_count() - given);
  std::iota(ground.triangles.begin(), ground.triangles.end(), given);
  ground.caveat = fmt::format(
      "The group \"ground\" reaches {:.3g} from {}, and the ground beyond it is free. Select by a "
      "\"box\" to load a patch of your own choice.",
      radius, describe(centre));
  mend_folds(surface);
}

}  // namespace betti::meshing
