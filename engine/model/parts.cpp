#include "engine/model/parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "geometry/defects.hpp"
#include "geometry/describe.hpp"
#include "geometry/disjoint_sets.hpp"
#include "geometry/orientation.hpp"

namespace betti::engine {
namespace {

template <class Visit>
void for_each_node_use(geometry::Mesh& mesh, const Visit& visit) {
  for (std::vector<geometry::Triangle>* list : {&mesh.triangles, &mesh.middles}) {
    for (int t = 0; t < std::ssize(*list); ++t) {
      for (int& node : (*list)[t]) {
        visit(t, node);
      }
    }
  }
}

std::vector<int> add_twins(const Problem& problem, Model& model) {
  geometry::Mesh& mesh = model.surface.mesh;
  std::vector<int> parts(model.given_triangles);
  model.problem_triangle.resize(parts.size());
  std::iota(model.problem_triangle.begin(), model.problem_triangle.end(), 0);
  for (int t = 0; t < model.given_triangles; ++t) {
    const int condition = model.condition_of_triangle[t];
    const auto [own, other] =
        problem.parts_of_triangle.empty() ? std::array{0, -1} : problem.parts_of_triangle[t];
    const bool is_sheet = condition >= 0 && problem.conditions[condition].crack &&
                          !problem.conditions[condition].is_half_crack;
    parts[t] = is_sheet ? crack_part : own;
    if (other >= 0) {
      (problem.are_in_contact(own, other) ? model.unbonded_twins : model.surface.joints)
          .push_back({t, mesh.triangle_count()});
      model.problem_triangle.push_back(t);
      parts.push_back(other);
      mesh.triangles.push_back(problem.mesh.triangles[t]);
      if (mesh.order() == 2) {
        mesh.middles.push_back(problem.mesh.middles[t]);
      }
    }
  }
  model.shown_triangles = mesh.triangle_count();
  return parts;
}

// A node stays with the first part that uses it, and unused nodes go. Returns whether any was
// copied.
bool copy_nodes(const Problem& problem, const std::vector<int>& parts, Model& model) {
  geometry::Mesh& mesh = model.surface.mesh;
  constexpr int unused = -2;
  std::vector<int> owner(mesh.nodes.size(), unused);
  for_each_node_use(
      mesh, [&](int t, int node) { owner[node] = owner[node] == unused ? parts[t] : owner[node]; });
  std::vector<int> number(owner.size());
  for (int node = 0; node < std::ssize(owner); ++node) {
    if (owner[node] != unused) {
      number[node] = static_cast<int>(model.problem_node.size());
      model.problem_node.push_back(node);
    }
  }
  std::map<std::array<int, 2>, int> copies;
  for_each_node_use(mesh, [&](int t, int& node) {
    if (owner[node] == parts[t]) {
      node = number[node];
      return;
    }
    const auto [copy, is_new] =
        copies.try_emplace({node, parts[t]}, static_cast<int>(model.problem_node.size()));
    if (is_new) {
      model.problem_node.push_back(node);
    }
    node = copy->second;
  });
  mesh.nodes.resize(model.problem_node.size());
  std::ranges::transform(model.problem_node, mesh.nodes.begin(),
                         [&](int node) { return problem.mesh.nodes[node]; });
  return !copies.empty();
}

void refuse_shared_nodes(const Model& model) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<int> shell_of_node(mesh.nodes.size(), -1);
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const int shell = model.topology.component_of_triangle[t];
    for (const int node : mesh.triangles[t]) {
      if (const int earlier = std::exchange(shell_of_node[node], shell);
          earlier >= 0 && earlier != shell) {
        throw geometry::InputError(fmt::format("two separate surfaces touch in the single node {}.",
                                               geometry::describe(mesh.nodes[node])),
                                   {{mesh.nodes[node]}, {}, {}});
      }
    }
  }
}

// Whether two of the Problem's triangles bound parts that are in contact.
bool may_overlap(const Problem& problem, int first, int second) {
  for (int k = 0; k < 4 && !problem.contacts.empty(); ++k) {
    const int own = problem.parts_of_triangle[first][k / 2];
    const int other = problem.parts_of_triangle[second][k % 2];
    if (own >= 0 && other >= 0 && problem.are_in_contact(own, other)) {
      return true;
    }
  }
  return false;
}

// Where the twin's corner k is the triangle's corner k', its sides follow suit.
void mirror_twin(const Joint& joint, Model& model) {
  geometry::Mesh& mesh = model.surface.mesh;
  const geometry::Corners corners = mesh.corners(joint.twin);
  const auto first = std::ranges::find(corners, mesh.corners(joint.triangle)[0]) - corners.begin();
  const auto rotate = [&](std::array<int, 3>& entries) {
    std::rotate(entries.begin(), entries.begin() + first, entries.end());
  };
  rotate(mesh.triangles[joint.twin]);
  rotate(model.topology.neighbours[joint.twin]);
  if (mesh.order() == 2) {
    rotate(mesh.middles[joint.twin]);
  }
  if (mesh.corners(joint.twin)[1] != mesh.corners(joint.triangle)[2]) {
    const Vec3 point = geometry::centroid(corners);
    throw geometry::InputError(
        fmt::format("two solids overlap: both lie on the same side of their interface at {}.",
                    geometry::describe(point)),
        {{point}, {}, {}});
  }
}

}  // namespace

std::vector<int> separate_parts(const Problem& problem, MeshCheck& check, Model& model) {
  geometry::Mesh& mesh = model.surface.mesh = problem.mesh;
  std::vector<int> parts = add_twins(problem, model);
  std::vector<bool> is_crack(parts.size());
  std::transform(parts.begin(), parts.end(), is_crack.begin(),
                 [](int part) { return part == crack_part; });
  if (std::ranges::count(parts, parts.front()) == std::ssize(parts)) {
    model.topology = check.check_and_orient(mesh, is_crack);
    copy_nodes(problem, parts, model);
    return parts;
  }
  geometry::check_triangles(problem.mesh);
  if (!copy_nodes(problem, parts, model) && problem.contacts.empty()) {
    model.topology = check.check_and_orient(mesh, is_crack);
    return parts;
  }
  try {
    refuse_touching(problem.mesh, [&](int a, int b) { return !may_overlap(problem, a, b); });
    model.topology = geometry::topology_of(mesh);
    geometry::orient_consistently(mesh, model.topology);
    refuse_shared_nodes(model);
  } catch (const geometry::InputError& error) {
    if (std::ranges::count(parts, crack_part) == 0) {
      throw;
    }
    throw geometry::InputError(fmt::format("{}\n{}", error.what(), plain_cracks_only),
                               error.place());
  }
  return parts;
}

geometry::Mesh welded_mesh(const Model& model) {
  geometry::Mesh mesh = model.surface.mesh;
  std::map<int, int> first_copy;
  for_each_node_use(mesh, [&](int /*triangle*/, int& node) {
    if (node < std::ssize(model.problem_node)) {
      node = first_copy.try_emplace(model.problem_node[node], node).first->second;
    }
  });
  mesh.triangles.erase(mesh.triangles.begin() + model.given_triangles,
                       mesh.triangles.begin() + model.shown_triangles);
  if (mesh.order() == 2) {
    mesh.middles.erase(mesh.middles.begin() + model.given_triangles,
                       mesh.middles.begin() + model.shown_triangles);
  }
  return mesh;
}

void bond_parts(const Problem& problem, Model& model) {
  Surface& surface = model.surface;
  geometry::DisjointSets assemblies(model.body_count());
  std::vector<std::set<int>> earlier_neighbours(model.bodies.size());
  model.twins.assign(surface.joints.empty() ? 0 : surface.mesh.triangles.size(), -1);
  for (const Joint& joint : surface.joints) {
    mirror_twin(joint, model);
    model.twins[joint.triangle] = joint.twin;
    model.twins[joint.twin] = joint.triangle;
    const auto [low, high] =
        std::minmax({model.body_of(joint.triangle), model.body_of(joint.twin)});
    assemblies.join(low, high);
    if (low != high) {
      earlier_neighbours[high].insert(low);
    }
  }
  for (const Joint& pair : model.unbonded_twins) {
    mirror_twin(pair, model);
  }
  for (int k = 0; k < model.body_count() * model.body_count() && !problem.contacts.empty(); ++k) {
    const int high = k / model.body_count();
    const int low = k % model.body_count();
    if (low < high && problem.are_in_contact(model.bodies[low].part, model.bodies[high].part)) {
      earlier_neighbours[high].insert(low);
    }
  }
  // The bodies of one material share a region, unless they are bonded or in contact: two faces that
  // touch cannot be in one boundary equation.
  std::vector<int> material_of_region;
  std::vector<int> region_of_body;
  for (int body = 0; body < model.body_count(); ++body) {
    model.bodies[body].assembly = assemblies.find(body);
    const int material = model.bodies[body].material;
    const auto is_bonded_to = [&](int region) {
      return std::ranges::any_of(earlier_neighbours[body],
                                 [&](int other) { return region_of_body[other] == region; });
    };
    int region = 0;
    while (region < std::ssize(material_of_region) &&
           (material_of_region[region] != material || is_bonded_to(region))) {
      ++region;
    }
    if (region == std::ssize(material_of_region)) {
      material_of_region.push_back(material);
      surface.materials.push_back(problem.materials[material].elastic);
    }
    region_of_body.push_back(region);
  }
  for (Shell& shell : surface.shells) {
    shell.region = region_of_body[shell.body];
  }
}

}  // namespace betti::engine
