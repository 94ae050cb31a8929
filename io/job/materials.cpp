#include "io/job/materials.hpp"

#include <fmt/format.h>

#include <limits>
#include <map>

#include "geometry/describe.hpp"
#include "geometry/disjoint_sets.hpp"
#include "io/job/cracks.hpp"
#include "io/job/parts.hpp"
#include "io/job/suggest.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

constexpr int greatest_number = std::numeric_limits<int>::max();

bool are_alike(const engine::Substance& a, const engine::Substance& b) {
  return a.elastic.lambda == b.elastic.lambda && a.elastic.mu == b.elastic.mu &&
         a.density == b.density && a.expansion == b.expansion && a.allowable == b.allowable;
}

/// Finds the compartments that the value of an "in" key means.
class RegionFinder {
 public:
  RegionFinder(const TaggedMesh& mesh, const meshing::Compartments& compartments,
               const std::vector<int>& solid_of_compartment)
      : mesh_(mesh), compartments_(compartments), solid_of_compartment_(solid_of_compartment) {}

  [[nodiscard]] std::vector<int> compartments_in(const Entry& region) const {
    std::vector<int> found;
    if (region.is_list()) {
      for (const Entry& item : region.items()) {
        std::ranges::copy(compartments_in(item), std::back_inserter(found));
      }
      return found;
    }
    std::set<int> solids;
    if (!region.is_object()) {
      solids = named(region);
    } else if (const auto point = region.find("point")) {
      const int compartment = compartment_at(*point);
      if (solid_of_compartment_[compartment] <= 0) {
        return {compartment};
      }
      solids = {solid_of_compartment_[compartment]};
    } else {
      solids = numbered(region.at("solids"));
    }
    for (int compartment = 0; compartment < compartments_.count(); ++compartment) {
      if (solids.contains(solid_of_compartment_[compartment])) {
        found.push_back(compartment);
      }
    }
    if (found.empty()) {
      region.fail(region.quoted() + " selects nothing: no closed surface runs round it.");
    }
    return found;
  }

 private:
  [[nodiscard]] int compartment_at(const Entry& point) const {
    const meshing::Compartments::Sighting seen = compartments_.sight(point.vector());
    const geometry::Box box = mesh_.mesh.bounds();
    if (seen.closest.triangle >= 0 && seen.closest.distance < 1e-9 * box.diagonal()) {
      point.fail(point.quoted() + " lies on a face. Give a point inside the solid.");
    }
    if (seen.compartment == meshing::Compartments::infinite_solid) {
      point.fail(point.quoted() +
                 R"( selects nothing: it lies in the infinite solid, which "material" fills.)");
    }
    if (seen.compartment == meshing::Compartments::air) {
      point.fail(
          fmt::format("{} selects nothing: it lies outside every solid and cavity. The mesh "
                      "reaches from {} to {}.",
                      point.quoted(), describe(box.low), describe(box.high)));
    }
    return seen.compartment;
  }

  [[nodiscard]] std::string solids_on_offer() const {
    std::vector<std::string> labels;
    for (const Solid& solid : mesh_.solids) {
      labels.push_back(label_of(solid));
    }
    return labels.empty()
               ? R"(The file has surfaces only: select by {"point": [x, y, z]}.)"
               : "The file has " + listed(labels) + "; betti inspect shows where they lie.";
  }

  [[nodiscard]] std::set<int> numbered(const Entry& list) const {
    std::set<int> numbers;
    for (const Entry& item : list.items()) {
      const int number = item.integer(1, greatest_number);
      if (std::ranges::count(mesh_.solids, number, &Solid::number) == 0) {
        item.fail(fmt::format("there is no solid {}. {}", number, solids_on_offer()));
      }
      numbers.insert(number);
    }
    return numbers;
  }

  [[nodiscard]] std::set<int> named(const Entry& name) const {
    const std::string key =
        name.is_text() ? name.text() : std::to_string(name.integer(0, greatest_number));
    std::set<int> numbers;
    std::vector<std::string_view> known;
    for (const Solid& solid : mesh_.solids) {
      for (const Group& group : solid.names) {
        known.push_back(group.name);
        if (is_called(group, key)) {
          numbers.insert(solid.number);
        }
      }
    }
    if (numbers.empty()) {
      name.fail(fmt::format("no volume or set of solid elements is called {}.{} {}", name.quoted(),
                            suggestion(key, known), solids_on_offer()));
    }
    return numbers;
  }

  const TaggedMesh& mesh_;
  const meshing::Compartments& compartments_;
  const std::vector<int>& solid_of_compartment_;
};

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
  std::vector<engine::Substance> substances{read_substance(root.at("material"))};
  std::vector<int> kinds{0};
  for (const Entry& item : root.items_at("materials")) {
    substances.push_back(read_substance(item, {"in"}));
    const auto first = std::ranges::find_if(
        substances, [&](const auto& other) { return are_alike(other, substances.back()); });
    kinds.push_back(static_cast<int>(first - substances.begin()));
  }
  return kinds;
}

/// Per section, the compartments of its "in". Each such region keeps the faces that bond it to
/// others, as the force through those is part of its balance.
std::vector<std::vector<int>> set_sections_apart(const Entry& root, const RegionFinder& finder,
                                                 std::vector<Filling>& fillings) {
  std::vector<std::vector<int>> regions;
  for (const Entry& item : root.items_at("sections")) {
    const auto region = item.find("in");
    std::vector<int>& inside = regions.emplace_back();
    if (!region) {
      continue;
    }
    if (root.items_at("materials").empty() &&
        read_surroundings(root).domain != engine::Domain::interior) {
      region->fail(R"(beside an infinite solid, only a region of "materials" can be cut.)");
    }
    inside = finder.compartments_in(*region);
    int next = std::ranges::max(fillings, {}, &Filling::kind).kind + 1;
    std::map<int, int> renamed;
    for (const int compartment : std::set<int>(inside.begin(), inside.end())) {
      Filling& filling = fillings[compartment];
      if (filling.material < 0) {
        region->fail(region->quoted() + " selects a cavity, which has no material.");
      }
      filling.kind = renamed.try_emplace(filling.kind, next++).first->second;
    }
  }
  return regions;
}

bool holds(const engine::Condition& condition) {
  return condition.exact_displacement || condition.sliding || condition.spring ||
         std::ranges::any_of(condition.displacement,
                             [](const engine::Value& v) { return bool(v); });
}

}  // namespace

void check_region(const Entry& region) {
  if (region.is_number()) {
    std::ignore = region.integer(0, greatest_number);
  } else if (region.is_list() && region.size() > 0) {
    std::ranges::for_each(region.items(), check_region);
  } else if (region.is_object() && region.size() == 1) {
    region.allow_keys({"solids", "point"});
    if (const auto point = region.find("point")) {
      std::ignore = point->vector();
    } else if (region.items_at("solids").empty()) {
      region.at("solids").fail_expecting("a list of at least one solid");
    }
    for (const Entry& solid : region.items_at("solids")) {
      std::ignore = solid.integer(1, greatest_number);
    }
  } else if (!region.is_text() || region.text().empty()) {
    region.fail_expecting(
        R"(the name or number of a volume or set, {"solids": [...]}, {"point": [x, y, z]}, or a list of these)");
  }
}

bool names_regions(const Entry& root) {
  return !root.items_at("materials").empty() ||
         std::ranges::any_of(root.items_at("sections"),
                             [](const Entry& item) { return item.find("in").has_value(); });
}

void read_materials(const Entry& root, Settings& settings) {
  for (const Entry& item : root.items_at("materials")) {
    settings.problem.materials.push_back(read_substance(item, {"in"}));
    check_region(item.at("in"));
  }
}

void assign_materials(const Entry& root, TaggedMesh& mesh) {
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
    materials.push_back(is_filled ? 0 : -1);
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
  if (const auto half_space = root.find("half_space");
      half_space && !half_space->items_at("layers").empty()) {
    fillings[meshing::Compartments::infinite_solid].kind = static_cast<int>(kinds.size());
  }
  mesh.parts_of_region = set_sections_apart(root, finder, fillings);
  const std::vector<int> parts = divide_into_parts(mesh, compartments, walls, fillings, cracks);
  for (std::vector<int>& region : mesh.parts_of_region) {
    std::ranges::for_each(region, [&](int& compartment) { compartment = parts[compartment]; });
  }
}

void place_parts(const TaggedMesh& mesh, engine::Problem& problem) {
  bool cuts_some_parts = false;
  for (std::size_t k = 0; k < mesh.parts_of_region.size() && mesh.material_of_part.size() > 1;
       ++k) {
    problem.sections.at(k).parts = mesh.parts_of_region[k];
    cuts_some_parts = cuts_some_parts || !mesh.parts_of_region[k].empty();
  }
  if (!cuts_some_parts &&
      std::ranges::all_of(mesh.material_of_part, [](int material) { return material == 0; }) &&
      std::ranges::all_of(mesh.roles, [](const Role& role) { return role.parts[1] < 0; })) {
    return;
  }
  problem.material_of_part = mesh.material_of_part;
  for (const Role& role : mesh.roles) {
    problem.parts_of_triangle.push_back(role.parts);
  }
}

std::set<std::string> loose_solids(const TaggedMesh& mesh, const engine::Problem& problem) {
  if (problem.domain != engine::Domain::interior || mesh.roles.empty()) {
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
