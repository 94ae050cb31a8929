#include "engine/model/model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/model/measures.hpp"
#include "engine/model/shells.hpp"
#include "engine/model/validation.hpp"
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

Model model_with_rim(const Problem& problem, Rim rim, MeshCheck& check) {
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
  model.topology = check.check_and_orient(surface.mesh, is_crack);
  model.problem_node = drop_unused_nodes(surface.mesh);
  warn_of_pinches(model);
  arrange_shells(problem, is_crack, model);
  model.condition_of_triangle.resize(surface.mesh.triangles.size(), -1);
  surface.held.resize(surface.mesh.triangles.size(), 0);
  return model;
}

}  // namespace

Model build_model(const Problem& problem) {
  MeshCheck check;
  return build_model(problem, check);
}

Model build_model(const Problem& problem, MeshCheck& check) {
  validate_values(problem);
  validate_combination(problem);
  Model model = model_with_rim(problem, problem.rim, check);
  validate_exact_source(problem, model);
  return model;
}

Model build_operator_model(const Problem& problem) {
  validate_values(problem);
  MeshCheck check;
  return model_with_rim(problem, problem.rim == Rim::none ? Rim::none : Rim::line_integrals, check);
}

}  // namespace betti::engine
