#include "engine/setup/build_model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/constraints/bolts.hpp"
#include "engine/constraints/contact_faces.hpp"
#include "engine/constraints/supports.hpp"
#include "engine/ground/layers.hpp"
#include "engine/model/conditions.hpp"
#include "engine/model/measures.hpp"
#include "engine/model/parts.hpp"
#include "engine/model/sharp_edges.hpp"
#include "engine/setup/crack_mouths.hpp"
#include "engine/setup/shells.hpp"
#include "engine/setup/validation.hpp"
#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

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

void refuse_conditions_on_interfaces(const Problem& problem, const Model& model) {
  for (const Joint& joint : model.surface.joints) {
    if (const int condition = model.condition_of_triangle[joint.triangle]; condition >= 0) {
      const Vec3 point = geometry::centroid(model.surface.mesh.corners(joint.triangle));
      throw geometry::InputError(
          fmt::format(
              "{} acts on the interface between two materials, at {}. An interface is bonded: "
              "it takes no support, load or crack.",
              label_of(problem, condition), geometry::describe(point)),
          {{point}, {}, {}});
    }
  }
}

Model model_with_rim(const Problem& problem, Rim rim, MeshCheck& check) {
  Model model;
  Surface& surface = model.surface;
  surface.domain = problem.domain;
  surface.rim = problem.domain == Domain::half_space ? rim : Rim::extended;
  model.given_triangles = problem.mesh.triangle_count();
  model.condition_of_triangle =
      last_conditions(problem.conditions, model.given_triangles, model.warnings);
  std::vector<int> part_of_triangle = separate_parts(problem, check, model);
  refuse_conditions_on_interfaces(problem, model);
  warn_of_pinches(model);
  arrange_shells(problem, part_of_triangle, model);
  model.loaded_triangles = surface.mesh.triangle_count();
  if (!problem.layers.empty()) {
    add_layers(problem, model);
  }
  bond_parts(problem, model);
  model.condition_of_triangle.resize(surface.mesh.triangles.size(), -1);
  model.problem_node.resize(surface.mesh.nodes.size(), -1);
  for (const int condition : model.condition_of_triangle) {
    surface.held.push_back(condition < 0 ? 0 : held_by(problem.conditions[condition]));
  }
  model.sharp_sides = find_sharp_sides(problem, model);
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
  open_mouths(problem, model);
  shape_fronts(model);
  add_supports(problem, model);
  add_contact_faces(problem, model);
  cut_bolts(problem, model);
  validate_model(problem, model);
  validate_exact_source(problem, model);
  return model;
}

Model build_operator_model(const Problem& problem) {
  validate_values(problem);
  if (!problem.parts_of_triangle.empty() || !problem.layers.empty()) {
    throw geometry::InputError(
        "the boundary operators belong to one material: remove \"materials\" and \"layers\".");
  }
  MeshCheck check;
  Model model =
      model_with_rim(problem, problem.rim == Rim::none ? Rim::none : Rim::line_integrals, check);
  std::vector<int> nodes = model.problem_node;
  std::ranges::sort(nodes);
  if (std::ranges::adjacent_find(nodes) != nodes.end()) {
    throw geometry::InputError(
        "the boundary operators do not take a crack that breaks the surface.");
  }
  return model;
}

}  // namespace betti::engine
