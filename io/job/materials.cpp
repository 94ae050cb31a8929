#include "io/job/materials.hpp"

#include <fmt/format.h>

#include <limits>
#include <map>

#include "geometry/describe.hpp"
#include "geometry/disjoint_sets.hpp"
#include "io/job/cracks.hpp"
#include "io/job/ground.hpp"
#include "io/job/parts.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

bool are_alike(const engine::Substance& a, const engine::Substance& b) {
  return a.elastic.lambda == b.elastic.lambda && a.elastic.mu == b.elastic.mu &&
         a.density == b.density && a.expansion == b.expansion && a.allowable == b.allowable &&
         a.conductivity == b.conductivity && a.strength == b.strength;
}

std::string name_of_compartment(const TaggedMesh& mesh, int compartment, int number, int material) {
  const auto solid = std::ranges::find(mesh.solids, number, &Solid::number);
  if (solid != mesh.solids.end()) {
    return label_of(*solid);
  }
  if (compartment == meshing::Compartments::infinite_solid) {
    return "the infinite solid";
  }
  return material > 0 ? fmt::format("the region of materials[{}]", material - 1) : "the rest";
}

/// Per material, the first that is like it.
std::vector<int> kinds_of_materials(const Entry& root) {
  std::vector<engine::Substance> substances{read_substance(root, root.at("material"))};
  std::vector<int> kinds{0};
  for (const Entry& item : root.items_at("materials")) {
    substances.push_back(read_substance(root, item, {"in"}));
    const auto first = std::ranges::find_if(
        substances, [&](const auto& other) { return are_alike(other, substances.back()); });
    kinds.push_back(static_cast<int>(first - substances.begin()));
  }
  return kinds;
}

/// Gives some compartments kinds of their own, so that they keep the faces that they share with
/// others.
std::vector<int> set_apart(const Entry& region, std::vector<int> inside,
                           std::vector<Filling>& fillings) {
  int next = std::ranges::max(fillings, {}, &Filling::kind).kind + 1;
  std::map<int, int> renamed;
  for (const int compartment : std::set<int>(inside.begin(), inside.end())) {
    Filling& filling = fillings[compartment];
    if (filling.material < 0) {
      region.fail(region.quoted() + " selects a cavity, which has no material.");
    }
    filling.kind = renamed.try_emplace(filling.kind, next++).first->second;
  }
  return inside;
}

/// Per section, the compartments of its "in". The force through the faces that bond such a region
/// to others is part of its balance.
void set_sections_apart(const Entry& root, const RegionFinder& finder,
                        std::vector<Filling>& fillings, std::vector<std::vector<int>>& regions) {
  for (const Entry& item : root.items_at("sections")) {
    const auto region = item.find("in");
    if (region && root.items_at("materials").empty() &&
        read_surroundings(root).domain != engine::Domain::interior) {
      region->fail(R"(beside an infinite solid, only a region of "materials" can be cut.)");
    }
    regions.push_back(region ? set_apart(*region, finder.compartments_in(*region), fillings)
                             : std::vector<int>());
  }
}

/// Two regions for each contact, which are empty for "*", and then one for each bolt. Returns the
/// pairs, by compartments.
std::vector<engine::ContactPair> set_contacts_apart(const Entry& root, const RegionFinder& finder,
                                                    std::vector<Filling>& fillings,
                                                    std::vector<std::vector<int>>& regions) {
  std::vector<engine::ContactPair> pairs;
  for (const Entry& item : root.items_at("contacts")) {
    const Entry between = item.at("between");
    engine::ContactPair& pair = pairs.emplace_back();
    for (int compartment = 0; compartment < std::ssize(fillings) && between.is_text();
         ++compartment) {
      if (fillings[compartment].material >= 0) {
        set_apart(between, {compartment}, fillings);
      }
    }
    for (std::size_t k = 0; k < 2 && between.is_list(); ++k) {
      const Entry region = between.items()[k];
      const bool is_ground = region.is_text() && region.text() == "ground" &&
                             read_surroundings(root).domain != engine::Domain::interior;
      pair.parts[k] = set_apart(region,
                                is_ground ? std::vector{meshing::Compartments::infinite_solid}
                                          : finder.compartments_in(region),
                                fillings);
    }
    if (std::ranges::find_first_of(pair.parts[0], pair.parts[1]) != pair.parts[0].end()) {
      between.fail("a solid is in both regions, but its contact with itself is not supported");
    }
    regions.insert(regions.end(), pair.parts.begin(), pair.parts.end());
  }
  for (const Entry& item : root.items_at("bolts")) {
    regions.push_back(set_apart(item.at("in"), finder.compartments_in(item.at("in")), fillings));
  }
  return pairs;
}

/// Per compartment, whether it lies above the ground that Betti has made.
std::vector<bool> in_the_air(const Entry& root, const meshing::Compartments& compartments) {
  std::vector<Vec3> sums(compartments.count());
  std::vector<double> counts(sums.size(), std::numeric_limits<double>::min());
  for (int t = 0; t < compartments.mesh().triangle_count(); ++t) {
    for (const int compartment : compartments.beside(t)) {
      sums[compartment] += centroid(compartments.mesh().corners(t));
      ++counts[compartment];
    }
  }
  std::vector<bool> above(sums.size());
  for (std::size_t k = meshing::Compartments::infinite_solid + 1; k < sums.size(); ++k) {
    above[k] = is_above_ground(root, sums[k] / counts[k]);
  }
  return above;
}

/// What is excavated is ground until then, and what is only filled is empty until then. A fill's
/// material comes after all others, as in the Problem of `read_settings`.
void carry_out_stages(const Entry& root, const Staging& staging, const RegionFinder& finder,
                      const meshing::Compartments& compartments, std::vector<Filling>& fillings) {
  const auto half_space = root.find("half_space");
  auto material = static_cast<int>(1 + root.items_at("materials").size() +
                                   (half_space ? half_space->items_at("layers").size() : 0));
  const Filling ground = fillings[meshing::Compartments::infinite_solid];
  const std::vector<bool> above =
      staging.has_own_ground ? in_the_air(root, compartments) : std::vector<bool>(fillings.size());
  std::vector<bool> is_named(fillings.size());
  std::vector<bool> is_dug(fillings.size());
  for (int index = 0; const Entry& stage : root.items_at("stages")) {
    const bool is_done = index++ <= staging.stage;
    const auto change = [&](const Entry& region, int to) {
      const std::vector<int> named = finder.compartments_in(region);
      if (to < 0 && std::ranges::all_of(named, [&](int each) { return is_dug[each]; })) {
        region.fail("an earlier stage has excavated all of it");
      }
      for (const int compartment : named) {
        is_dug[compartment] = to < 0;
        Filling& filling = fillings[compartment];
        const bool is_first = !is_named[compartment];
        is_named[compartment] = true;
        if (is_done || (is_first && to >= 0)) {
          filling.material = is_done ? to : -1;
          filling.kind = filling.material < 0 ? -1 : ground.kind + 2 + to;
        } else if (is_first && filling.material < 0 && !above[compartment]) {
          filling = {ground.material, ground.kind, filling.name};
        }
      }
    };
    if (const auto region = stage.find("excavate")) {
      change(*region, -1);
    }
    for (const Entry& item : stage.items_at("fill")) {
      change(item.at("in"), material++);
    }
  }
}

bool holds(const engine::Condition& condition) {
  return condition.exact_displacement || condition.sliding || condition.spring ||
         std::ranges::any_of(condition.displacement,
                             [](const engine::Value& v) { return bool(v); });
}

}  // namespace

bool has_earthworks(const Entry& root) {
  return std::ranges::any_of(root.items_at("stages"), [](const Entry& stage) {
    return stage.find("excavate") || stage.find("fill");
  });
}

bool names_regions(const Entry& root) {
  return !root.items_at("materials").empty() || !root.items_at("contacts").empty() ||
         !root.items_at("bolts").empty() || has_earthworks(root) ||
         std::ranges::any_of(root.items_at("sections"),
                             [](const Entry& item) { return item.find("in").has_value(); });
}

void read_materials(const Entry& root, Settings& settings) {
  for (const Entry& item : root.items_at("materials")) {
    settings.problem.materials.push_back(read_substance(root, item, {"in"}));
    check_region(item.at("in"));
  }
}

void assign_materials(const Entry& root, const Staging& staging, TaggedMesh& mesh) {
  const std::vector<int> cracks = meshed_cracks(root, mesh);
  std::vector<int> walls;
  std::vector<Role> roles;
  for (int t = 0; t < mesh.mesh.triangle_count(); ++t) {
    if (mesh.role(t).is_joint() || !std::ranges::binary_search(cracks, t)) {
      walls.push_back(t);
      roles.push_back(mesh.role(t));
    }
  }
  const meshing::Compartments compartments(mesh.mesh, walls, read_surroundings(root));
  const std::vector<int> solids = compartments.solids(roles);
  std::vector<int> materials;
  for (const bool is_filled : compartments.filled(solids)) {
    // In ground that Betti has made, a solid is an opening wherever it lies.
    const bool is_opening = staging.has_own_ground && solids[materials.size()] != 0;
    materials.push_back(is_filled && !is_opening ? 0 : -1);
  }
  const RegionFinder finder(mesh, compartments, solids);
  const std::vector<Entry> items = root.items_at("materials");
  for (int i = 0; i < std::ssize(items); ++i) {
    for (const int compartment : finder.compartments_in(items[i].at("in"))) {
      materials[compartment] = i + 1;
    }
  }
  const std::vector<int> kinds = kinds_of_materials(root);
  std::vector<Filling> fillings;
  for (int compartment = 0; compartment < compartments.count(); ++compartment) {
    const int material = materials[compartment];
    fillings.push_back({material, material < 0 ? -1 : kinds[material],
                        name_of_compartment(mesh, compartment, solids[compartment], material)});
  }
  if (has_layers(root)) {
    fillings[meshing::Compartments::infinite_solid].kind = static_cast<int>(kinds.size());
  }
  carry_out_stages(root, staging, finder, compartments, fillings);
  set_sections_apart(root, finder, fillings, mesh.parts_of_region);
  const std::vector<engine::ContactPair> pairs =
      set_contacts_apart(root, finder, fillings, mesh.parts_of_region);
  const std::vector<int> parts =
      divide_into_parts(mesh, compartments, walls, fillings, cracks, [&](int first, int second) {
        return std::ranges::none_of(pairs, [&](const engine::ContactPair& pair) {
          return pair.has(first, second) || pair.has(second, first);
        });
      });
  for (std::vector<int>& region : mesh.parts_of_region) {
    std::ranges::for_each(region, [&](int& compartment) { compartment = parts[compartment]; });
  }
}

void place_parts(const TaggedMesh& mesh, engine::Problem& problem) {
  bool names_parts = !problem.contacts.empty() || !problem.bolts.empty();
  if (!mesh.parts_of_region.empty()) {
    auto region = mesh.parts_of_region.begin();
    for (engine::Section& section : problem.sections) {
      section.parts = mesh.material_of_part.size() > 1 ? *region : std::vector<int>();
      names_parts = names_parts || !section.parts.empty();
      ++region;
    }
    for (engine::ContactPair& pair : problem.contacts) {
      pair.parts = {region[0], region[1]};
      region += 2;
    }
    for (engine::Bolt& bolt : problem.bolts) {
      bolt.parts = *region++;
    }
  }
  if (!names_parts &&
      std::ranges::all_of(mesh.material_of_part, [](int material) { return material == 0; }) &&
      std::ranges::all_of(mesh.roles, [](const Role& role) { return role.parts[1] < 0; })) {
    return;
  }
  problem.material_of_part = mesh.material_of_part;
  problem.part_names = mesh.part_names;
  for (const Role& role : mesh.roles) {
    problem.parts_of_triangle.push_back(role.parts);
  }
}

std::set<std::string> loose_solids(const TaggedMesh& mesh, const engine::Problem& problem) {
  if (problem.domain != engine::Domain::interior || mesh.roles.empty() ||
      !problem.contacts.empty() || !problem.bolts.empty()) {
    return {};
  }
  geometry::DisjointSets bodies(mesh.mesh.node_count());
  std::map<int, int> node_of_solid;
  for (int t = 0; t < mesh.mesh.triangle_count(); ++t) {
    const auto [a, b, c] = mesh.mesh.triangles[t];
    bodies.join(a, b);
    bodies.join(a, c);
    for (const int solid : mesh.roles[t].solids) {
      bodies.join(a, solid > 0 ? node_of_solid.try_emplace(solid, a).first->second : a);
    }
  }
  std::set<int> held;
  for (const engine::Condition& condition : problem.conditions) {
    for (const int t : holds(condition) ? condition.triangles : std::vector<int>()) {
      held.insert(bodies.find(mesh.mesh.triangles[t][0]));
    }
  }
  std::set<std::string> warnings;
  for (const Solid& solid : mesh.solids) {
    const auto node = node_of_solid.find(solid.number);
    if (!held.empty() && node != node_of_solid.end() && !held.contains(bodies.find(node->second))) {
      warnings.insert(fmt::format(
          "Nothing holds {}, at {}: it has no support, and is bonded to no solid that has one.",
          label_of(solid), describe(solid.box.centre())));
    }
  }
  return warnings;
}

}  // namespace betti::io
