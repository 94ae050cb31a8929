#include "engine/setup/shells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "engine/ground/ground.hpp"
#include "engine/model/conditions.hpp"
#include "engine/model/measures.hpp"
#include "engine/model/parts.hpp"
#include "engine/setup/validation.hpp"
#include "geometry/defects.hpp"
#include "geometry/describe.hpp"
#include "geometry/orientation.hpp"

namespace betti::engine {
namespace {

using geometry::InputError;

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
  return mesh.order() == 2 || std::ranges::any_of(model.topology.components[shell], [&](int t) {
           return std::ranges::any_of(mesh.triangles[t], [&](int node) {
             return !std::ranges::binary_search(front, node);
           });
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
          "closed and has no rim. Give half_space.level, mesh an open patch of the ground's "
          "surface, or use the domain "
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

/// Solid and void alternate from one closed shell of a part to the next, inward.
class Nesting {
 public:
  Nesting(const Problem& problem, std::vector<int> part_of_shell, Model& model)
      : problem_(problem),
        model_(model),
        parts_(std::move(part_of_shell)),
        round_(enclosing_shells(model)),
        infinite_(model.surface.domain != Domain::interior) {
    for (int s = 0; s < std::ssize(parts_); ++s) {
      if (parts_[s] == crack_part) {
        parts_[s] = part_round(s);
      }
    }
    for (int s = 0; s < std::ssize(parts_); ++s) {
      std::erase_if(round_[s], [&](int other) { return parts_[other] != parts_[s]; });
    }
  }

  void place_shells() {
    std::vector<int> outside_first(parts_.size());
    std::iota(outside_first.begin(), outside_first.end(), 0);
    std::ranges::stable_sort(outside_first, {}, [&](int s) { return round_[s].size(); });
    if (infinite_) {
      add_body(0);
      model_.bodies[0].is_ground = true;
    }
    for (const int s : outside_first) {
      place(s);
    }
  }

 private:
  /// The bounded part that a crack lies in, or else part 0.
  [[nodiscard]] int part_round(int crack) const {
    for (const int shell : round_[crack]) {
      const auto count =
          std::ranges::count(round_[crack], parts_[shell], [&](int s) { return parts_[s]; });
      if (parts_[shell] > 0 && count % 2 == 1) {
        return parts_[shell];
      }
    }
    return 0;
  }

  int add_body(int part) {
    model_.bodies.push_back(
        {part, problem_.material_of_part.empty() ? 0 : problem_.material_of_part[part]});
    return model_.body_count() - 1;
  }

  void place(int s) {
    Shell& shell = model_.surface.shells[s];
    const bool in_solid = (round_[s].size() % 2 == 0) == (infinite_ && parts_[s] == 0);
    if (shell.kind == ShellKind::crack && !in_solid) {
      refuse_crack(problem_, model_, s,
                   infinite_ ? "lies in a cavity, not in the solid."
                             : "is not inside a solid. For a crack in an infinite solid, set "
                               "\"domain\": \"exterior\".");
    }
    if (shell.kind == ShellKind::ground && !round_[s].empty()) {
      throw InputError("the ground lies inside a closed surface. Cavities must lie below it.");
    }
    if (!in_solid) {
      shell.body = add_body(parts_[s]);
    } else if (!round_[s].empty()) {
      const int innermost =
          std::ranges::max(round_[s], {}, [&](int other) { return round_[other].size(); });
      shell.body = model_.surface.shells[innermost].body;
    }
    if (model_.topology.closed[s]) {
      shell.kind = in_solid ? ShellKind::cavity : ShellKind::outer;
      if ((geometry::signed_volume(model_.surface.mesh, model_.topology.components[s]) > 0) ==
          in_solid) {
        geometry::flip_component(model_.surface.mesh, model_.topology, s);
      }
    }
  }

  const Problem& problem_;
  Model& model_;
  std::vector<int> parts_;
  std::vector<std::vector<int>> round_;  ///< Per shell, the closed shells of its part round it.
  bool infinite_;
};

}  // namespace

void arrange_shells(const Problem& problem, const std::vector<int>& part_of_triangle,
                    Model& model) {
  std::vector<Shell>& shells = model.surface.shells;
  shells.resize(model.topology.components.size());
  std::vector<int> part_of_shell;
  std::vector<int> open_shells;
  for (int s = 0; s < model.topology.component_count(); ++s) {
    const int part =
        part_of_shell.emplace_back(part_of_triangle[model.topology.components[s].front()]);
    if (part == crack_part) {
      shells[s].kind = ShellKind::crack;
      prepare_crack(problem, model, s);
    } else if (!model.topology.closed[s]) {
      if (part > 0) {
        throw geometry::open_surface_error(model.surface.mesh, model.topology, s);
      }
      open_shells.push_back(s);
    }
  }
  const int ground = find_ground(model, open_shells);
  if (ground >= 0) {
    shells[ground].kind = ShellKind::ground;
    prepare_ground(problem, model, ground);
  }
  Nesting(problem, part_of_shell, model).place_shells();
  model.surface.shell_of_triangle = model.topology.component_of_triangle;
  if (ground >= 0 && shells.size() > 1) {
    check_shells_below(model, ground, normalized(problem.outward));
  }
}

}  // namespace betti::engine
