#include "engine/model/shells.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "engine/model/ground.hpp"
#include "engine/model/measures.hpp"
#include "engine/model/validation.hpp"
#include "geometry/defects.hpp"
#include "geometry/describe.hpp"
#include "geometry/orientation.hpp"

namespace betti::engine {
namespace {

using geometry::InputError;

Vec3 point_on_shell(const Model& model, int shell) {
  return geometry::centroid(model.surface.mesh.corners(model.topology.components[shell].front()));
}

[[noreturn]] void refuse_crack(const Problem& problem, const Model& model, int shell,
                               const char* cause) {
  const int triangle = model.topology.components[shell].front();
  geometry::DefectPlace place;
  place.triangles.push_back(model.surface.mesh.corners(triangle));
  throw InputError(fmt::format("{}: the crack at {} {}",
                               label_of(problem, model.condition_of_triangle[triangle]),
                               geometry::describe(point_on_shell(model, shell)), cause),
                   place);
}

bool has_inner_node(const Model& model, int shell) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<int> front;
  for (const geometry::Side& side : geometry::rim_sides(model.topology, shell)) {
    front.push_back(side.from(mesh));
  }
  std::ranges::sort(front);
  return std::ranges::any_of(model.topology.components[shell], [&](int t) {
    return std::ranges::any_of(mesh.triangles[t],
                               [&](int node) { return !std::ranges::binary_search(front, node); });
  });
}

/// Of components that are equally large, z counts before y and x. A crack without a mean normal,
/// such as a tube, faces away from its centre.
bool faces_canonically(const geometry::Mesh& mesh, std::span<const int> triangles) {
  const Vec3 centre = area_centre(mesh, triangles);
  const Vec3 mean = total_area_vector(mesh, triangles);
  double area = 0;
  double spread = 0;
  for (const int t : triangles) {
    const geometry::Corners p = mesh.corners(t);
    area += geometry::area(p);
    spread += dot(p[0] - centre, geometry::area_vector(p));
  }
  int largest = 2;
  for (const int axis : {1, 0}) {
    if (std::abs(mean[axis]) > 1.001 * std::abs(mean[largest])) {
      largest = axis;
    }
  }
  return (norm(mean) > 1e-3 * area ? mean[largest] : spread) > 0;
}

void prepare_crack(const Problem& problem, Model& model, int shell) {
  if (model.topology.closed[shell]) {
    refuse_crack(problem, model, shell,
                 "is a closed surface. A crack is an open sheet with a front; for a void, leave "
                 "out \"crack\".");
  }
  if (!has_inner_node(model, shell)) {
    refuse_crack(problem, model, shell,
                 "has all its nodes on its front, so it cannot open. Refine its mesh.");
  }
  if (!faces_canonically(model.surface.mesh, model.topology.components[shell])) {
    geometry::flip_component(model.surface.mesh, model.topology, shell);
  }
}

/// The largest open shell that is no crack, in a half-space; -1 elsewhere. Other ones are refused.
int find_ground(const Model& model, std::vector<int> open_shells) {
  int ground = -1;
  if (model.surface.domain == Domain::half_space) {
    if (open_shells.empty()) {
      throw InputError(
          "the domain is \"half_space\", but the mesh has no ground: apart from cracks, it is "
          "closed and has no rim. Mesh an open patch of the ground's surface, or use the domain "
          "\"interior\" or \"exterior\".");
    }
    ground = std::ranges::max(open_shells, {}, [&](int shell) {
      return norm(total_area_vector(model.surface.mesh, model.topology.components[shell]));
    });
    std::erase(open_shells, ground);
  }
  if (!open_shells.empty()) {
    const InputError hole =
        geometry::open_surface_error(model.surface.mesh, model.topology, open_shells.front());
    if (ground < 0) {
      throw InputError(hole);
    }
    throw InputError(fmt::format("{}\nThe ground must be one patch, and the mesh has a larger one.",
                                 hole.what()),
                     hole.place());
  }
  return ground;
}

/// Per shell, the closed shells round it.
std::vector<std::vector<int>> enclosing_shells(const Model& model) {
  const int count = model.topology.component_count();
  std::vector<std::vector<int>> round(count);
  if (count > 1) {
    const geometry::Locator locator(model.surface.mesh);
    for (int shell = 0; shell < count; ++shell) {
      round[shell] = locator.enclosing(model.topology, point_on_shell(model, shell));
      std::erase(round[shell], shell);
    }
  }
  return round;
}

/// Solid and void alternate from one closed shell to the next, inward.
void nest_shells(const Problem& problem, Model& model) {
  std::vector<Shell>& shells = model.surface.shells;
  const std::vector<std::vector<int>> round = enclosing_shells(model);
  const auto depth = [&](int shell) { return round[shell].size(); };
  std::vector<int> outside_first(shells.size());
  std::iota(outside_first.begin(), outside_first.end(), 0);
  std::ranges::stable_sort(outside_first, {}, depth);

  const bool infinite = model.surface.domain != Domain::interior;
  model.body_count = infinite ? 1 : 0;
  for (const int s : outside_first) {
    const bool in_solid = (depth(s) % 2 == 0) == infinite;
    if (shells[s].kind == ShellKind::crack && !in_solid) {
      refuse_crack(problem, model, s,
                   infinite ? "lies in a cavity, not in the solid."
                            : "is not inside a solid. For a crack in an infinite solid, set "
                              "\"domain\": \"exterior\".");
    }
    if (shells[s].kind == ShellKind::ground && depth(s) > 0) {
      throw InputError("the ground lies inside a closed surface. Cavities must lie below it.");
    }
    if (!in_solid) {
      shells[s].body = model.body_count++;
    } else if (depth(s) > 0) {
      shells[s].body = shells[std::ranges::max(round[s], {}, depth)].body;
    }
    if (model.topology.closed[s]) {
      shells[s].kind = in_solid ? ShellKind::cavity : ShellKind::outer;
      if ((geometry::signed_volume(model.surface.mesh, model.topology.components[s]) > 0) ==
          in_solid) {
        geometry::flip_component(model.surface.mesh, model.topology, s);
      }
    }
  }
}

}  // namespace

void arrange_shells(const Problem& problem, const std::vector<bool>& is_crack, Model& model) {
  std::vector<Shell>& shells = model.surface.shells;
  shells.resize(model.topology.components.size());
  std::vector<int> open_shells;
  for (int s = 0; s < model.topology.component_count(); ++s) {
    if (is_crack[model.topology.components[s].front()]) {
      shells[s].kind = ShellKind::crack;
      prepare_crack(problem, model, s);
    } else if (!model.topology.closed[s]) {
      open_shells.push_back(s);
    }
  }
  if (const int ground = find_ground(model, open_shells); ground >= 0) {
    shells[ground].kind = ShellKind::ground;
    prepare_ground(model, ground, normalized(problem.outward));
  }
  nest_shells(problem, model);
  model.surface.shell_of_triangle = model.topology.component_of_triangle;
}

}  // namespace betti::engine
