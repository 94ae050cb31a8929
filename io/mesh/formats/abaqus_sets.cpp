#include "io/mesh/formats/abaqus_sets.hpp"

#include <utility>

#include "io/mesh/formats/abaqus_keywords.hpp"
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

/// Blanks count only between quotes.
std::string set_key(const std::string& prefix, std::string_view written) {
  std::string name =
      written.find('"') == std::string::npos ? abaqus_key(written) : upper_case(written);
  std::erase(name, '"');
  return abaqus_key(prefix) + std::string(unquoted(name));
}

/// For "12" and "Part-1-1.12".
bool ends_in_number(std::string_view field) {
  return parse_integer(field.substr(field.rfind('.') + 1)).has_value();
}

}  // namespace

AbaqusSets::AbaqusSets(std::size_t deck_bytes) : budget_(expansion_budget(deck_bytes)) {}

void AbaqusSets::enter_instance(const std::string& name) {
  scope_ = {name + '.', (std::ssize(instances_) + 1) * instance_id_stride};
  instances_[abaqus_key(name)] = scope_;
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

AbaqusSets::Named& AbaqusSets::named(const AbaqusBlock& block, const std::string& parameter) {
  const std::string name = block.parameter(parameter);
  if (name.empty()) {
    block.start.fail("this *" + block.keyword + " has no name");
  }
  Named& entry = named_[set_key(scope_.prefix, block.parameters.at(parameter))];
  if (entry.name.empty()) {
    entry.name = as_utf8(scope_.prefix + name);
    entry.name_in_part = as_utf8(name);
  }
  return entry;
}

AbaqusSets::Named* AbaqusSets::find(std::string_view field, const Scope& scope) {
  // People put quotes round a name in one place, and not in another.
  std::string bare(field);
  std::erase(bare, '"');
  for (const std::string& spelling : {std::string(field), bare, '"' + bare + '"'}) {
    if (const auto found = named_.find(set_key(scope.prefix, spelling)); found != named_.end()) {
      return &found->second;
    }
  }
  return nullptr;
}

std::vector<Id>* AbaqusSets::set_of(const AbaqusBlock& block, const std::string& parameter) {
  if (block.parameter(parameter).empty()) {
    return nullptr;
  }
  Named& entry = named(block, parameter);
  Set& set = parameter == "NSET" ? entry.nodes : entry.elements;
  set.is_defined = true;
  return &set.ids;
}

AbaqusSets::Scope AbaqusSets::scope_of(const std::string& instance, const Scanner& at) const {
  if (instance.empty()) {
    return scope_;
  }
  const auto found = instances_.find(abaqus_key(instance));
  if (found == instances_.end()) {
    at.fail("there is no instance " + in_quotes(instance));
  }
  return found->second;
}

std::vector<Id> AbaqusSets::members(std::string_view field, const Scope& scope, bool nodes,
                                    Named& user, const Scanner& at) {
  if (parse_integer(field)) {
    return {scope.offset + checked_abaqus_id(field, at)};
  }
  if (const Named* entry = find(field, scope)) {
    const Set& set = nodes ? entry->nodes : entry->elements;
    if (!set.is_defined) {
      user.flaw =
          "names " + in_quotes(field) + ", which is no set of " + (nodes ? "nodes" : "elements");
    } else if (!entry->flaw.empty() && !entry->is_surface) {
      user.flaw = entry->flaw;
    }
    spend(std::ssize(set.ids), at);
    return set.ids;
  }
  if (!ends_in_number(field)) {
    at.fail("the set " + in_quotes(field) + " is not defined");
  }
  const std::size_t dot = field.rfind('.');
  return {scope_of(std::string(unquoted(field.substr(0, dot))), at).offset +
          checked_abaqus_id(field.substr(dot + 1), at)};
}

bool AbaqusSets::is_ready(const AbaqusBlock& block) {
  const Scope scope = scope_of(block.parameter("INSTANCE"), block.start);
  const Named& own = named(block, block.keyword);
  const auto is_complete = [&](std::string_view field, bool nodes) {
    const Named* entry = field.empty() || parse_integer(field) ? nullptr : find(field, scope);
    if (entry == nullptr) {
      return field.empty() || ends_in_number(field);
    }
    const Set& set = nodes ? entry->nodes : entry->elements;
    return (entry == &own && nodes == (block.keyword == "NSET")) ||
           (set.is_defined && set.waiting == 0);
  };
  bool ready = block.keyword != "NSET" || is_complete(block.parameter("ELSET"), false);
  block.for_each_line([&](AbaqusFields fields, const Scanner& at) {
    spend(std::ssize(fields), at);
    for (const std::string_view field : fields) {
      ready = ready && is_complete(field, block.keyword == "NSET");
    }
  });
  return ready;
}

void AbaqusSets::read_set(const AbaqusBlock& block, const RawMesh& raw) {
  Named& entry = named(block, block.keyword);
  Set& set = block.keyword == "NSET" ? entry.nodes : entry.elements;
  set.is_defined = true;
  if (is_ready(block)) {
    fill_set(block, raw);
  } else {
    ++set.waiting;
    late_sets_.emplace_back(&block, scope_);
  }
}

void AbaqusSets::fill_set(const AbaqusBlock& block, const RawMesh& raw) {
  Named& entry = named(block, block.keyword);
  std::vector<Id>& set = (block.keyword == "NSET" ? entry.nodes : entry.elements).ids;
  const Scope scope = scope_of(block.parameter("INSTANCE"), block.start);
  if (block.keyword == "NSET" && !block.parameter("ELSET").empty()) {
    std::vector<Id> elements =
        members(block.parameters.at("ELSET"), scope, false, entry, block.start);
    std::ranges::sort(elements);
    spend(std::ssize(raw.elements), block.start);
    for (const Element& element : raw.elements) {
      if (std::ranges::binary_search(elements, element.id)) {
        std::ranges::copy(raw.corners_of(element), std::back_inserter(set));
      }
    }
  }
  block.for_each_line([&](AbaqusFields fields, const Scanner& at) {
    if (block.parameters.contains("GENERATE")) {
      const Id first = checked_abaqus_id(fields[0], at);
      const Id last = checked_abaqus_id(fields.size() > 1 ? fields[1] : "", at);
      const Id step = fields.size() > 2 ? std::max<Id>(checked_abaqus_id(fields[2], at), 1) : 1;
      spend(std::max<Id>(last - first, 0) / step, at);
      for (Id number = first; number <= last; number += step) {
        set.push_back(scope.offset + number);
      }
      return;
    }
    for (const std::string_view field : fields) {
      if (!field.empty()) {
        const std::vector<Id> ids = members(field, scope, block.keyword == "NSET", entry, at);
        set.insert(set.end(), ids.begin(), ids.end());
      }
    }
  });
}

void AbaqusSets::read_late_sets(const RawMesh& raw) {
  // When none is ready, the first names a set that never comes, or that in turn waits for it.
  for (bool is_stuck = false; !late_sets_.empty();) {
    const std::size_t before = late_sets_.size();
    for (const auto& [block, scope] : std::exchange(late_sets_, {})) {
      scope_ = scope;
      const bool is_forced = std::exchange(is_stuck, false);
      if (!is_forced && !is_ready(*block)) {
        late_sets_.emplace_back(block, scope);
        continue;
      }
      Named& entry = named(*block, block->keyword);
      if (is_forced) {
        entry.flaw = "is made of sets that are in turn made of it";
      }
      fill_set(*block, raw);
      --(block->keyword == "NSET" ? entry.nodes : entry.elements).waiting;
    }
    is_stuck = late_sets_.size() == before;
  }
}

}  // namespace betti::io
