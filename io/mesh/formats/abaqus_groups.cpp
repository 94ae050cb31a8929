// The half of AbaqusSets that runs when the whole deck is read.

#include <unordered_map>

#include "io/mesh/formats/abaqus_keywords.hpp"
#include "io/mesh/formats/abaqus_sets.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// "S3" is side 2; a blank, or the top or bottom of a shell, is every side, -1. Empty for others.
std::optional<int> abaqus_side(const std::string& label) {
  if (label.empty() || label == "SPOS" || label == "SNEG") {
    return -1;
  }
  const bool is_side = label.size() == 2 && label[0] == 'S' && label[1] >= '1' && label[1] <= '6';
  return is_side ? std::optional(label[1] - '1') : std::nullopt;
}

/// Returns whether the element has that side. In CalculiX, S1 and S2 are the two sides of a shell.
bool add_sides(const RawMesh& raw, int element, int side, std::vector<Facet>& facets) {
  const auto count = static_cast<int>(sides_of(raw.elements[element].shape).size());
  for (int k = 0; k < std::max(count, 1); ++k) {
    if (count == 0 || side < 0 || side == k) {
      facets.push_back({element, k});
    }
  }
  return side < std::max(count, 2);
}

/// Abaqus/CAE lists the elements whose side S2 is in the surface "End" as "_End_S2". Such a set
/// marks no piece of the solid.
bool lists_sides_of_surface(std::string_view name) {
  name.remove_prefix(name.rfind('.') + 1);
  return name.size() > 4 && name.starts_with('_') && name[name.size() - 3] == '_' &&
         abaqus_side(upper_case(name.substr(name.size() - 2)));
}

}  // namespace

void AbaqusSets::read_surface(const AbaqusBlock& block) {
  if (block.parameter("NAME").empty()) {
    return;
  }
  Named& surface = named(block, "NAME");
  surface.is_surface = true;
  const std::string type = abaqus_key(block.parameter("TYPE"));
  const bool has_nodes = !type.empty() && std::string_view("NODE").starts_with(type);
  if ((!has_nodes && !std::string_view("ELEMENT").starts_with(type)) ||
      block.parameters.contains("COMBINE") || block.parameters.contains("CROP")) {
    surface.flaw = "is a combined, cropped or analytical surface, which is not supported";
    return;
  }
  block.for_each_line([&](AbaqusFields fields, const Scanner& at) {
    spend(1, at);
    const std::string label = fields.size() > 1 && !has_nodes ? abaqus_key(fields[1]) : "";
    const auto side = abaqus_side(label);
    if (!side) {
      surface.flaw = "has the face label " + in_quotes(label) + ", which is not supported";
      return;
    }
    for (const Id member : members(fields[0], scope_, has_nodes, surface, at)) {
      if (has_nodes) {
        surface.surface_nodes.push_back(member);
      } else {
        surface.sides.emplace_back(member, *side);
      }
    }
  });
}

void AbaqusSets::make_groups(RawMesh& raw) {
  read_late_sets(raw);
  for (const auto& [block, scope] : surfaces_) {
    scope_ = scope;
    read_surface(*block);
  }
  std::unordered_map<Id, int> index;
  for (int element = 0; element < std::ssize(raw.elements); ++element) {
    index[raw.elements[element].id] = element;
  }
  for (auto& [key, entry] : named_) {
    RawGroup made;
    const bool is_plain = instances_.size() == 1 && find(entry.name_in_part, {}) == nullptr;
    made.group.name = is_plain ? entry.name_in_part : entry.name;
    made.group.any_case = true;
    for (const auto& [element, side] : entry.sides) {
      const auto found = index.find(element);
      if (found != index.end() && !add_sides(raw, found->second, side, made.facets)) {
        entry.flaw = "names S" + std::to_string(side + 1) + " of an element that has no such face";
      }
    }
    for (const Id element : entry.elements.ids) {
      if (const auto found = index.find(element); found != index.end() && !entry.is_surface) {
        made.add(raw, found->second);
      }
    }
    if (lists_sides_of_surface(entry.name)) {
      made.solids.clear();
    }
    if (entry.is_surface || made.facets.empty()) {
      made.nodes = entry.is_surface ? entry.surface_nodes : entry.nodes.ids;
    }
    if (!entry.flaw.empty()) {
      made = {made.group, {}, {}};
      made.group.why_empty = entry.flaw;
    } else if (entry.is_surface && entry.nodes.is_defined) {
      made.group.caveat = "The deck has both a surface and a set of nodes called " +
                          label_of(made.group) + ". The surface is taken.";
    }
    raw.groups.push_back(std::move(made));
  }
}

}  // namespace betti::io
