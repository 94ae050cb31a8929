#include "engine/ground/ground.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "engine/ground/extension.hpp"
#include "engine/ground/layers.hpp"
#include "engine/model/measures.hpp"
#include "engine/model/parts.hpp"
#include "geometry/defects.hpp"
#include "geometry/describe.hpp"
#include "geometry/orientation.hpp"

namespace betti::engine {
namespace {

using geometry::describe;
using geometry::InputError;

constexpr double max_tilt_degrees = 5;
/// A rim that leaves its level by more than this share of its radius is worth a warning.
constexpr double uneven_rim = 0.02;

void face_outward(Model& model, int ground, const Vec3& outward) {
  Vec3 mean = total_area_vector(model.surface.mesh, model.topology.components[ground]);
  if (dot(mean, outward) < 0) {
    geometry::flip_component(model.surface.mesh, model.topology, ground);
    mean = -mean;
  }
  const double tilt =
      std::atan2(norm(cross(mean, outward)), dot(mean, outward)) * 180 / std::numbers::pi;
  if (tilt > max_tilt_degrees) {
    throw InputError(fmt::format(
        "the ground disagrees with half_space.outward {}: its mean normal is {} or the opposite, "
        "{:.3g} degrees away. Set outward to the direction from the ground to the sky.",
        describe(outward), describe(normalized(mean)), tilt));
  }
}

void warn_of_uneven_rim(Model& model, const std::vector<int>& rim, const Vec3& outward) {
  double radius = 0;
  double height = 0;
  for (const int node : rim) {
    const Vec3 offset = model.surface.mesh.nodes[node] - model.ground_level;
    radius = std::max(radius, norm(offset));
    height = std::max(height, std::abs(dot(offset, outward)));
  }
  if (height > uneven_rim * radius) {
    model.warnings.push_back(fmt::format(
        "The ground's rim is up to {:.3g} above or below its mean level. Beyond the rim the ground "
        "is taken to level out; mesh more of it if its shape there matters.",
        height));
  }
}

/// The new ground may cut an overhang or another shell.
void extend_and_check(const Problem& problem, Model& model, const std::vector<int>& rim) {
  geometry::Mesh& mesh = model.surface.mesh;
  Horizon plain;
  plain.reach = std::max(plain.reach, 2 / problem.accuracy.value_or(1));
  extend_ground(mesh, rim, normalized(problem.outward),
                problem.layers.empty() ? plain : horizon_of_layers(problem, model));
  try {
    refuse_touching(welded_mesh(model),
                    [&](int a, int b) { return std::max(a, b) >= model.given_triangles; });
    model.topology = geometry::topology_of(mesh);
  } catch (const InputError& error) {
    throw InputError(fmt::format("the mesh is in the way of the ground that continues beyond its "
                                 "rim. Mesh a larger patch, with cavities and cracks below it.\n{}",
                                 error.what()),
                     error.place());
  }
}

Vec3 highest_node(const Model& model, int shell, const Vec3& outward) {
  const geometry::Mesh& mesh = model.surface.mesh;
  Vec3 highest = mesh.corners(model.topology.components[shell].front())[0];
  for (const int t : model.topology.components[shell]) {
    for (const Vec3& corner : mesh.corners(t)) {
      highest = dot(corner - highest, outward) > 0 ? corner : highest;
    }
  }
  return highest;
}

}  // namespace

std::vector<int> only_rim(const Model& model, int ground) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<std::vector<geometry::Side>> loops =
      geometry::rim_loops(mesh, model.topology, ground);
  std::ranges::stable_sort(loops, std::greater<>(), [&](const std::vector<geometry::Side>& loop) {
    geometry::Box box;
    for (const geometry::Side& side : loop) {
      box.include(mesh.nodes[side.from(mesh)]);
    }
    return box.diagonal();
  });
  geometry::DefectPlace holes;
  for (std::size_t k = 1; k < loops.size(); ++k) {
    for (const geometry::Side& side : loops[k]) {
      holes.edges.push_back({mesh.nodes[side.from(mesh)], mesh.nodes[side.to(mesh)]});
    }
  }
  if (!holes.empty()) {
    throw InputError(
        fmt::format("the ground has a hole: it is open at {}, inside its rim. Mesh the "
                    "hole, or the walls and floor of the pit.",
                    describe(holes.edges.front()[0])),
        holes);
  }
  std::vector<int> rim;
  for (const geometry::Side& side : loops.front()) {
    rim.push_back(side.from(mesh));
  }
  return rim;
}

void check_shells_below(Model& model, int ground, const Vec3& outward) {
  const std::vector<int>& triangles = model.topology.components[ground];
  geometry::Mesh alone{model.surface.mesh.nodes, {}};
  for (const int t : triangles) {
    alone.triangles.push_back(model.surface.mesh.triangles[t]);
    if (model.surface.mesh.order() == 2) {
      alone.middles.push_back(model.surface.mesh.middles[t]);
    }
  }
  const geometry::Locator locator(alone);
  bool warned = false;
  for (int shell = 0; shell < model.topology.component_count(); ++shell) {
    if (shell == ground || model.bodies[model.surface.shells[shell].body].part != 0) {
      continue;
    }
    // A crack may reach the ground.
    const bool is_crack = model.surface.shells[shell].kind == ShellKind::crack;
    const Vec3 top = is_crack ? point_on_shell(model, shell) : highest_node(model, shell, outward);
    geometry::ClosestPoint closest = locator.closest(top);
    closest.triangle = triangles[closest.triangle];
    if (!lies_behind(model.surface.mesh, model.topology, closest, top)) {
      throw InputError(
          fmt::format("the surface at {} lies above the ground, as half_space.outward is {}. "
                      "Cavities and cracks must lie below it: check the sign of outward.",
                      describe(top), describe(outward)),
          {{top}, {}, {}});
    }
    const double size = geometry::longest_edge(model.surface.mesh.corners(closest.triangle));
    if (!warned && closest.triangle >= model.shown_triangles && size > 0.5 * closest.distance) {
      warned = true;
      model.warnings.push_back(fmt::format(
          "The surface at {} is not below the meshed ground, and the ground that Betti adds is "
          "coarse there. Mesh a patch that covers it.",
          describe(top)));
    }
  }
}

void prepare_ground(const Problem& problem, Model& model, int ground) {
  const Vec3 outward = normalized(problem.outward);
  face_outward(model, ground, outward);
  const std::vector<int> rim = only_rim(model, ground);
  model.ground_level = loop_centre(model.surface.mesh, rim);
  if (model.surface.rim == Rim::extended) {
    warn_of_uneven_rim(model, rim, outward);
    extend_and_check(problem, model, rim);
  } else {
    model.warnings.emplace_back(
        "The ground is cut off at its rim, so displacements are too small, most of all near the "
        "rim. \"rim\": \"extended\" avoids this.");
  }
}

}  // namespace betti::engine
