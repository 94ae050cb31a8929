#include "engine/model/model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/model/measures.hpp"
#include "engine/model/shells.hpp"
#include "engine/model/validation.hpp"
#include "geometry/defects.hpp"
#include "geometry/describe.hpp"

namespace betti::engine {
namespace {

std::uint8_t held_by(const Condition& condition) {
  unsigned bits = 0;
  for (unsigned axis = 0; axis < 3; ++axis) {
    if (condition.exact_displacement || condition.displacement[axis]) {
      bits |= 1U << axis;
    }
  }
  return static_cast<std::uint8_t>(bits);
}

void assign_conditions(const Problem& problem, Model& model) {
  const int count = static_cast<int>(problem.conditions.size());
  model.condition_of_triangle.assign(model.given_triangles, -1);
  model.surface.held.assign(model.given_triangles, 0);
  for (int c = count - 1; c >= 0; --c) {
    const std::uint8_t held = held_by(problem.conditions[c]);
    bool kept = false;
    for (const int t : problem.conditions[c].triangles) {
      if (model.condition_of_triangle[t] < 0) {
        model.condition_of_triangle[t] = c;
        model.surface.held[t] = held;
        kept = true;
      }
    }
    if (!kept) {
      model.warnings.insert(
          model.warnings.begin(),
          fmt::format("{} has no effect: later conditions replace it on all of its triangles.",
                      label_of(problem, c)));
    }
  }
}

constexpr const char* embedded_cracks_only =
    "A crack that breaks the surface, branches or meets another crack is not supported: each must "
    "be a separate open sheet, wholly inside the solid.";

void refuse_attached_cracks(const geometry::Mesh& mesh, const std::vector<bool>& is_crack) {
  std::vector<std::uint8_t> users(mesh.nodes.size());
  geometry::DefectPlace place;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const std::uint8_t user = is_crack[t] ? 1 : 2;
    for (const int node : mesh.triangles[t]) {
      if (users[node] == 3 - user) {
        place.points.push_back(mesh.nodes[node]);
      }
      users[node] |= user;
    }
  }
  if (!place.empty()) {
    throw geometry::InputError(
        fmt::format("a crack joins triangles that are not marked as a crack, at {}. {}",
                    geometry::describe(place.points.front()), embedded_cracks_only),
        place);
  }
}

bool involves_crack(const geometry::DefectPlace& place, const geometry::Mesh& mesh,
                    const std::vector<bool>& is_crack) {
  std::vector<Vec3> points = place.points;
  for (const auto& edge : place.edges) {
    points.insert(points.end(), edge.begin(), edge.end());
  }
  for (const geometry::Corners& corners : place.triangles) {
    points.insert(points.end(), corners.begin(), corners.end());
  }
  points.resize(std::min<std::size_t>(points.size(), 32));
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const geometry::Corners corners = mesh.corners(t);
    if (is_crack[t] && std::ranges::find_first_of(corners, points) != corners.end()) {
      return true;
    }
  }
  return false;
}

geometry::Topology checked_topology(geometry::Mesh& mesh, const std::vector<bool>& is_crack) {
  if (std::find(is_crack.begin(), is_crack.end(), true) == is_crack.end()) {
    return geometry::check_and_orient(mesh);
  }
  geometry::check_triangles(mesh);
  refuse_attached_cracks(mesh, is_crack);
  try {
    return geometry::check_and_orient(mesh);
  } catch (const geometry::InputError& error) {
    if (!involves_crack(error.place(), mesh, is_crack)) {
      throw;
    }
    throw geometry::InputError(fmt::format("{}\n{}", error.what(), embedded_cracks_only),
                               error.place());
  }
}

/// Returns the former number of each node that stays.
std::vector<int> drop_unused_nodes(geometry::Mesh& mesh) {
  std::vector<int> number(mesh.nodes.size(), -1);
  for (const geometry::Triangle& triangle : mesh.triangles) {
    for (const int node : triangle) {
      number[node] = 0;
    }
  }
  std::vector<int> kept;
  for (int node = 0; node < mesh.node_count(); ++node) {
    if (number[node] == 0) {
      number[node] = static_cast<int>(kept.size());
      mesh.nodes[kept.size()] = mesh.nodes[node];
      kept.push_back(node);
    }
  }
  mesh.nodes.resize(kept.size());
  for (geometry::Triangle& t : mesh.triangles) {
    t = {number[t[0]], number[t[1]], number[t[2]]};
  }
  return kept;
}

/// A shell that touches itself at a node has more triangles there than one fan holds.
void warn_of_pinches(Model& model) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<std::size_t> valence(mesh.nodes.size());
  std::vector<int> some_triangle(mesh.nodes.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (const int node : mesh.triangles[t]) {
      ++valence[node];
      some_triangle[node] = t;
    }
  }
  for (int node = 0; node < mesh.node_count(); ++node) {
    // Two fans of a closed shell have at least three triangles each.
    if (valence[node] >= 6 &&
        fan_at(mesh, model.topology, some_triangle[node], node).size() < valence[node]) {
      model.warnings.push_back(fmt::format(
          "The surface touches itself at the node {}. Its two sides are tied together there, and "
          "the force in that tie depends on the mesh. Fuse them, or move them apart.",
          geometry::describe(mesh.nodes[node])));
      return;
    }
  }
}

Model model_with_rim(const Problem& problem, Rim rim) {
  Model model;
  Surface& surface = model.surface;
  surface.mesh = problem.mesh;
  surface.material = problem.material;
  surface.domain = problem.domain;
  surface.rim = problem.domain == Domain::half_space ? rim : Rim::extended;
  model.given_triangles = problem.mesh.triangle_count();
  assign_conditions(problem, model);

  std::vector<bool> is_crack(model.given_triangles);
  for (int t = 0; t < model.given_triangles; ++t) {
    const int condition = model.condition_of_triangle[t];
    is_crack[t] = condition >= 0 && problem.conditions[condition].crack;
  }
  model.topology = checked_topology(surface.mesh, is_crack);
  model.problem_node = drop_unused_nodes(surface.mesh);
  warn_of_pinches(model);
  arrange_shells(problem, is_crack, model);
  model.condition_of_triangle.resize(surface.mesh.triangles.size(), -1);
  surface.held.resize(surface.mesh.triangles.size(), 0);
  return model;
}

}  // namespace

Model build_model(const Problem& problem) {
  validate_values(problem);
  validate_combination(problem);
  Model model = model_with_rim(problem, problem.rim);
  validate_exact_source(problem, model);
  return model;
}

Model build_operator_model(const Problem& problem) {
  validate_values(problem);
  return model_with_rim(problem, problem.rim == Rim::none ? Rim::none : Rim::line_integrals);
}

}  // namespace betti::engine
