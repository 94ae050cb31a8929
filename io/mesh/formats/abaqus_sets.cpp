#include "io/mesh/formats/abaqus_sets.hpp"

#include <unordered_map>

#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

Id checked_abaqus_id(std::string_view number, const Scanner& at) {
  const Id id = at.integer(number);
  if (id < 0 || id >= instance_id_stride) {
    at.fail_expecting("the number of a node or an element", number);
  }
  return id;
}

/// "S3" is side 2; a blank, or the top or bottom of a shell, is every side.
int abaqus_side(std::string_view label) {
  return label.size() == 2 && is_digit(label[1]) ? label[1] - '1' : -1;
}

void add_sides(const RawMesh& raw, int element, int side, std::vector<Facet>& facets) {
  const auto count = static_cast<int>(sides_of(raw.elements[element].shape).size());
  for (int k = 0; k < std::max(count, 1); ++k) {
    if (count == 0 || side < 0 || side == k) {
      facets.push_back({element, k});
    }
  }
}

}  // namespace

AbaqusSets::AbaqusSets(std::size_t deck_bytes)
    : budget_(std::min<Id>(2'000'000 + 64 * static_cast<Id>(deck_bytes), 1'000'000'000)) {}

void AbaqusSets::enter_instance(const std::string& name) {
  scope_ = {name + '.', (std::ssize(instances_) + 1) * instance_id_stride};
  instances_[upper_case(name)] = scope_;
}

Id AbaqusSets::id(std::string_view number, const Scanner& at) const {
  return scope_.offset + checked_abaqus_id(number, at);
}

void AbaqusSets::spend(Id count, const Scanner& at) {
  budget_ -= count;
  if (budget_ < 0) {
    at.fail("ranges and instances expand past the limit of 64 entries per byte of the deck");
  }
}

AbaqusSets::Named& AbaqusSets::named(const std::string& name) {
  Named& entry = named_[upper_case(scope_.prefix + name)];
  if (entry.name.empty()) {
    entry.name = as_utf8(scope_.prefix + name);
    entry.name_in_part = as_utf8(name);
  }
  return entry;
}

std::vector<Id>* AbaqusSets::set_of(const AbaqusBlock& block, const std::string& parameter) {
  const std::string name = block.parameter(parameter);
  if (name.empty()) {
    return nullptr;
  }
  return parameter == "NSET" ? &named(name).nodes : &named(name).elements;
}

AbaqusSets::Scope AbaqusSets::scope_of(const std::string& instance, const Scanner& at) const {
  if (instance.empty()) {
    return scope_;
  }
  const auto found = instances_.find(upper_case(instance));
  if (found == instances_.end()) {
    at.fail("there is no instance " + in_quotes(instance));
  }
  return found->second;
}

std::vector<Id> AbaqusSets::members(std::string_view field, const Scope& scope, bool nodes,
                                    const Scanner& at) {
  if (parse_integer(field)) {
    return {scope.offset + checked_abaqus_id(field, at)};
  }
  std::string key = upper_case(scope.prefix + std::string(field));
  std::erase(key, '"');
  if (const auto found = named_.find(key); found != named_.end()) {
    const std::vector<Id>& ids = nodes ? found->second.nodes : found->second.elements;
    spend(std::ssize(ids), at);
    return ids;
  }
  const std::size_t dot = field.rfind('.');
  if (dot == std::string_view::npos || !parse_integer(field.substr(dot + 1))) {
    at.fail("the set " + in_quotes(field) + " is not defined before this line");
  }
  return {scope_of(std::string(unquoted(field.substr(0, dot))), at).offset +
          checked_abaqus_id(field.substr(dot + 1), at)};
}

void AbaqusSets::read_set(const AbaqusBlock& block, const RawMesh& raw) {
  std::vector<Id>* set = set_of(block, block.keyword);
  if (set == nullptr) {
    block.start.fail("the set has no name");
  }
  const Scope scope = scope_of(block.parameter("INSTANCE"), block.start);
  if (block.keyword == "NSET" && !block.parameter("ELSET").empty()) {
    std::vector<Id> elements = members(block.parameter("ELSET"), scope, false, block.start);
    std::ranges::sort(elements);
    spend(std::ssize(raw.elements), block.start);
    for (const Element& element : raw.elements) {
      if (std::ranges::binary_search(elements, element.id)) {
        std::ranges::copy(raw.corners_of(element), std::back_inserter(*set));
      }
    }
  }
  block.for_each_line([&](std::span<const std::string_view> fields, const Scanner& at) {
    spend(std::ssize(fields), at);
    if (block.parameters.contains("GENERATE")) {
      const Id first = checked_abaqus_id(fields[0], at);
      const Id last = checked_abaqus_id(fields.size() > 1 ? fields[1] : "", at);
      const Id step = fields.size() > 2 ? std::max<Id>(checked_abaqus_id(fields[2], at), 1) : 1;
      spend(std::max<Id>(last - first, 0) / step, at);
      for (Id number = first; number <= last; number += step) {
        set->push_back(scope.offset + number);
      }
      return;
    }
    for (const std::string_view field : fields) {
      if (!field.empty()) {
        const std::vector<Id> ids = members(field, scope, block.keyword == "NSET", at);
        set->insert(set->end(), ids.begin(), ids.end());
      }
    }
  });
}

void AbaqusSets::read_surface(const AbaqusBlock& block) {
  const std::string type = upper_case(block.parameter("TYPE"));
  if ((!type.empty() && type != "ELEMENT" && type != "NODE") ||
      block.parameters.contains("COMBINE") || block.parameters.contains("CROP")) {
    return;
  }
  Named& surface = named(block.parameter("NAME"));
  block.for_each_line([&](std::span<const std::string_view> fields, const Scanner& at) {
    spend(1, at);
    for (const Id member : members(fields[0], scope_, type == "NODE", at)) {
      if (type == "NODE") {
        surface.nodes.push_back(member);
      } else {
        surface.sides.emplace_back(member, abaqus_side(fields.size() > 1 ? fields[1] : ""));
      }
    }
  });
}

void AbaqusSets::make_groups(RawMesh& raw) {
  for (const auto& [block, scope] : surfaces_) {
    scope_ = scope;
    read_surface(*block);
  }
  std::unordered_map<Id, int> index;
  for (int element = 0; element < std::ssize(raw.elements); ++element) {
    index[raw.elements[element].id] = element;
  }
  for (const auto& [key, entry] : named_) {
    RawGroup& made = raw.groups.emplace_back();
    const bool is_plain =
        instances_.size() == 1 && !named_.contains(upper_case(entry.name_in_part));
    made.group.name = is_plain ? entry.name_in_part : entry.name;
    made.group.any_case = true;
    for (const auto& [element, side] : entry.sides) {
      if (const auto found = index.find(element); found != index.end()) {
        add_sides(raw, found->second, side, made.facets);
      }
    }
    for (const Id element : entry.elements) {
      const auto found = index.find(element);
      if (found == index.end() || !entry.sides.empty()) {
        continue;
      }
      if (raw.elements[found->second].shape == Shape::polygon) {
        made.facets.push_back({found->second, 0});
      } else {
        made.group.why_empty = "is a set of solid elements";
      }
    }
    if (made.facets.empty()) {
      made.nodes = entry.nodes;
    }
  }
}

}  // namespace betti::io
