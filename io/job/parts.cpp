#include "io/job/parts.hpp"

#include <fmt/format.h>

#include <map>

#include "geometry/describe.hpp"
#include "geometry/disjoint_sets.hpp"
#include "geometry/input_error.hpp"
#include "meshing/weld.hpp"

namespace betti::io {
namespace {

/// Returns the part of each compartment, or -1.
std::vector<int> number_parts(const meshing::Compartments& compartments,
                              std::span<const Filling> fillings, bool may_join,
                              std::vector<int>& material_of_part) {
  geometry::DisjointSets joined(compartments.count());
  for (int t = 0; t < compartments.mesh().triangle_count() && may_join; ++t) {
    if (const auto [a, b] = compartments.beside(t); fillings[a].kind == fillings[b].kind) {
      joined.join(a, b);
    }
  }
  material_of_part.clear();
  std::vector<int> parts(compartments.count(), -1);
  for (int compartment = 0; compartment < compartments.count(); ++compartment) {
    if (joined.find(compartment) != compartment) {
      parts[compartment] = parts[joined.find(compartment)];
    } else if (fillings[compartment].material >= 0) {
      parts[compartment] = static_cast<int>(material_of_part.size());
      material_of_part.push_back(fillings[compartment].material);
    }
  }
  return parts;
}

void list_bonds(TaggedMesh& mesh, const meshing::Compartments& compartments,
                std::span<const Filling> fillings, const std::function<bool(int, int)>& may_bond) {
  std::map<std::pair<std::string, std::string>, double> areas;
  for (int t = 0; t < compartments.mesh().triangle_count(); ++t) {
    const Filling& a = fillings[compartments.beside(t)[0]];
    const Filling& b = fillings[compartments.beside(t)[1]];
    if (a.material >= 0 && b.material >= 0 && a.name != b.name &&
        may_bond(compartments.beside(t)[0], compartments.beside(t)[1])) {
      areas[std::minmax(a.name, b.name)] += area(compartments.mesh().shape(t));
    }
  }
  for (const auto& [names, bonded] : areas) {
    mesh.repairs.push_back(bond_note(names.first, names.second, bonded));
  }
}

void keep_only(TaggedMesh& tagged, const std::vector<int>& kept) {
  for (Group& group : tagged.groups) {
    if (!group.triangles.empty()) {
      group.why_empty = "lies between two bonded solids";
    }
  }
  tagged.mesh = meshing::part_of(tagged.mesh, kept);
  tagged.inherit(kept);
  meshing::drop_unused_nodes(tagged.mesh);
}

}  // namespace

std::vector<int> divide_into_parts(TaggedMesh& mesh, const meshing::Compartments& compartments,
                                   std::span<const int> walls, std::span<const Filling> fillings,
                                   std::span<const int> cracks,
                                   const std::function<bool(int, int)>& may_bond) {
  std::vector<int> parts = number_parts(compartments, fillings, true, mesh.material_of_part);
  if (std::all_of(parts.begin() + meshing::Compartments::infinite_solid, parts.end(),
                  [](int part) { return part == 0; }) &&
      compartments.count() > 2 && cracks.empty() && !compartments.has_ground()) {
    // An inclusion like the solid round it stays, as nothing else would.
    parts = number_parts(compartments, fillings, false, mesh.material_of_part);
  }
  list_bonds(mesh, compartments, fillings, may_bond);
  mesh.part_names.resize(mesh.material_of_part.size());
  for (int compartment = compartments.count(); compartment-- > 0;) {
    if (parts[compartment] >= 0) {
      mesh.part_names[parts[compartment]] = fillings[compartment].name;
    }
  }
  mesh.roles.resize(mesh.mesh.triangles.size());
  std::vector<int> kept;
  for (int t = 0, wall = 0; t < mesh.mesh.triangle_count(); ++t) {
    if (wall == std::ssize(walls) || walls[wall] != t) {
      kept.push_back(t);
      continue;
    }
    const auto [behind, ahead] = compartments.beside(wall++);
    const auto [low, high] = std::minmax(parts[behind], parts[ahead]);
    const bool is_crack = std::ranges::binary_search(cracks, t);
    if (is_crack && low >= 0 && low != high) {
      const geometry::Vec3 point = centroid(mesh.mesh.corners(t));
      throw geometry::InputError(
          fmt::format("the crack at {} lies on the interface between two materials. A crack on or "
                      "across an interface is not supported.",
                      describe(point)),
          {{point}, {}, {}});
    }
    if (low != high) {
      mesh.roles[t].parts = {high, low};
    }
    if (low != high || is_crack) {
      kept.push_back(t);
    }
  }
  if (std::ssize(kept) < mesh.mesh.triangle_count()) {
    keep_only(mesh, kept);
  }
  return parts;
}

}  // namespace betti::io
