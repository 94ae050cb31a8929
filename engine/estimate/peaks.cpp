#include "engine/fields/peaks.hpp"

#include <fmt/core.h>

#include <numbers>
#include <set>

#include "engine/fields/stress_measures.hpp"
#include "engine/model/measures.hpp"
#include "geometry/describe.hpp"

namespace betti::engine {
namespace {

enum class Singularity : std::uint8_t { none, support, corner };

/// The solid's angle between two neighbours, in degrees.
double wedge_angle(const Model& model, const Patches& patches, int t, int other) {
  const geometry::Mesh& mesh = model.surface.mesh;
  const Vec3& n = patches.normals[t];
  const double turn =
      std::atan2(norm(cross(n, patches.normals[other])), dot(n, patches.normals[other]));
  const bool concave = dot(geometry::centroid(mesh.corners(other)) - mesh.corners(t)[0], n) > 0;
  return 180 + (concave ? turn : -turn) * 180 / std::numbers::pi;
}

/// Whether a support hinders sliding, unlike a roller.
bool grips(const Model& model, const Patches& patches, int t) {
  for (int axis = 0; axis < 3; ++axis) {
    if (model.holds(t, axis) && std::abs(patches.normals[t][axis]) < 0.99) {
      return true;
    }
  }
  return false;
}

/// By Williams' wedge solutions: a clamp beside a free face is singular from about 60 degrees. A
/// roller mirrors the solid, so beside one the limit is a right angle.
Singularity singularity_at(const Model& model, const Patches& patches, int t, int side) {
  const int other = model.topology.neighbours[t][side];
  if (other < 0) {
    return Singularity::none;
  }
  const double angle = wedge_angle(model, patches, t, other);
  if (model.surface.held[t] != model.surface.held[other]) {
    const bool clamp_and_free = (grips(model, patches, t) && model.surface.held[other] == 0) ||
                                (grips(model, patches, other) && model.surface.held[t] == 0);
    return angle > (clamp_and_free ? 58 : 112) ? Singularity::support : Singularity::none;
  }
  return angle > 180 && patches.is_sharp(t, side) ? Singularity::corner : Singularity::none;
}

/// Of the edges of the triangles that touch a point's own.
Singularity singularity_near(const Model& model, const Patches& patches, int point) {
  const geometry::Mesh& mesh = model.surface.mesh;
  Singularity found = Singularity::none;
  std::set<int> visited;
  for (const int own : patches.triangles_of(point)) {
    for (const int node : mesh.triangles[own]) {
      if (!visited.insert(node).second) {
        continue;
      }
      for (const int t : fan_at(mesh, model.topology, own, node)) {
        found =
            std::max(found, singularity_at(model, patches, t, corner_of(mesh.triangles[t], node)));
      }
    }
  }
  return found;
}

Peak displacement_peak(const Solution& solution) {
  const Model& model = solution.model;
  const bool cracks_only = std::ranges::all_of(
      model.surface.shells, [](const Shell& shell) { return shell.kind == ShellKind::crack; });
  Peak peak{0, model.surface.mesh.nodes.front()};
  for (int t = 0; t < model.given_triangles; ++t) {
    for (const int node : model.surface.mesh.triangles[t]) {
      const double size = norm(solution.total.displacement[node]);
      if (size > peak.value && (cracks_only || !model.on_crack(t))) {
        peak = {size, model.surface.mesh.nodes[node]};
      }
    }
  }
  return peak;
}

}  // namespace

void find_peaks(const Solution& solution, const Patches& patches, Results& results) {
  const Model& model = solution.model;
  results.max_displacement = displacement_peak(solution);

  int highest = 0;
  double greatest = 0;
  double least = HUGE_VAL;
  for (int point = 0; point < static_cast<int>(results.stress.size()); ++point) {
    const double value = von_mises(results.stress[point]);
    least = std::min(least, value);
    if (value > greatest) {
      greatest = value;
      highest = point;
    }
  }
  results.max_von_mises = {greatest, model.surface.mesh.nodes[patches.node_of_point[highest]]};

  // A uniform stress, or none in a rigid motion, has its peak wherever the solver's error puts it.
  const Symmetric& s = results.stress[highest];
  const double noise = 0.01 * std::abs(s[0] + s[1] + s[2]) +
                       1e-4 * model.surface.material.mu * results.max_displacement.value /
                           model.surface.mesh.bounds().diagonal();
  if (greatest <= 1.1 * least + noise) {
    return;
  }
  const Singularity kind = singularity_near(model, patches, highest);
  results.max_von_mises_is_singular = kind != Singularity::none;
  if (results.max_von_mises_is_singular) {
    const bool corner = kind == Singularity::corner;
    results.warnings.push_back(
        fmt::format("The peak von Mises stress, {:.4g} at {}, lies on {}, where stress is "
                    "singular: it grows as "
                    "the mesh is refined. Read the stress a few triangles away, or model {}.",
                    greatest, geometry::describe(results.max_von_mises.point),
                    corner ? "a re-entrant corner" : "the edge of a clamp or other support",
                    corner ? "the fillet, in facets that turn by less than 40 degrees"
                           : "the support in more detail"));
  }
}

}  // namespace betti::engine
