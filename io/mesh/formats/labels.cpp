#include "io/mesh/formats/labels.hpp"

#include <fmt/format.h>

#include <limits>
#include <map>
#include <set>

#include "io/mesh/limits.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// Others are results, or the numbers of the elements.
bool marks_groups(const Labels& labels) {
  std::set<double> different;
  return std::ranges::all_of(labels.values, [&](double value) {
    return std::abs(value) <= std::numeric_limits<int>::max() && value == std::floor(value) &&
           (different.insert(value), different.size() <= max_label_values);
  });
}

const Labels* source_of_numbers(std::vector<const Labels*> usable) {
  for (const char* usual : {"gmsh:physical", "CellEntityIds", "medit:ref", "cell_tags"}) {
    for (const Labels* labels : usable) {
      if (labels->name == usual) {
        return labels;
      }
    }
  }
  if (usable.size() > 1) {
    std::erase_if(usable, [](const Labels* labels) { return labels->may_be_colour; });
  }
  return usable.size() == 1 ? usable[0] : nullptr;
}

}  // namespace

void add_label_groups(const std::vector<Labels>& all, RawMesh& raw) {
  std::vector<const Labels*> usable;
  for (const Labels& labels : all) {
    if (labels.values.size() == raw.elements.size() && marks_groups(labels)) {
      usable.push_back(&labels);
    }
  }
  const Labels* numbering = source_of_numbers(usable);
  for (const Labels* labels : usable) {
    std::map<int, RawGroup> groups;
    for (int element = 0; element < std::ssize(raw.elements); ++element) {
      groups[static_cast<int>(labels->values[element])].add(raw, element);
    }
    for (auto& [value, made] : groups) {
      made.group.name =
          labels->name.empty() ? "" : fmt::format("{}={}", as_utf8(labels->name), value);
      made.group.number = labels == numbering ? std::optional(value) : std::nullopt;
      raw.groups.push_back(std::move(made));
    }
  }
}

}  // namespace betti::io
