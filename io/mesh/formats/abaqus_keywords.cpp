#include "io/mesh/formats/abaqus_keywords.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

using Spellings = std::vector<std::string_view>;

constexpr std::size_t shortest_abbreviation = 3;

/// With the parameters that are read, or have no bearing on the mesh.
const std::map<std::string_view, Spellings>& mesh_keywords() {
  static const std::map<std::string_view, Spellings> keywords{
      {"NODE", {"INPUT", "NSET", "SYSTEM"}},
      {"ELEMENT", {"ELSET", "INPUT", "TYPE"}},
      {"NSET", {"ELSET", "GENERATE", "INSTANCE", "INTERNAL", "NSET", "UNSORTED"}},
      {"ELSET", {"ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED"}},
      {"SURFACE",
       {"COMBINE", "CROP", "DEFINITION", "FILLETRADIUS", "INTERNAL", "MAXRATIO", "NAME", "NOOFFSET",
        "NOTHICK", "PROPERTY", "REGIONTYPE", "SCALETHICK", "TRIM", "TYPE"}},
      {"SYSTEM", {}},
      {"PART", {"NAME"}},
      {"ENDPART", {"NAME"}},
      {"INSTANCE", {"NAME", "PART"}},
      {"ENDINSTANCE", {"NAME"}},
      {"INCLUDE", {"INPUT"}}};
  return keywords;
}

/// Empty unless the key is one of the names, or the start of just one.
std::string_view completed(std::string_view key, const Spellings& names) {
  if (const auto same = std::ranges::find(names, key); same != names.end()) {
    return *same;
  }
  const auto fits = [&](std::string_view name) { return name.starts_with(key); };
  return std::ranges::count_if(names, fits) == 1 ? *std::ranges::find_if(names, fits) : "";
}

}  // namespace

std::string abaqus_key(std::string_view text) {
  std::string key = upper_case(text);
  std::erase_if(key, is_space);
  return key;
}

std::string full_abaqus_keyword(const std::string& key) {
  Spellings names{"NFILL",  "NCOPY",        "NGEN",   "NMAP",     "ELGEN",
                  "ELCOPY", "IMPERFECTION", "IMPORT", "PARAMETER"};
  for (const auto& entry : mesh_keywords()) {
    names.push_back(entry.first);
  }
  const std::string_view full = key.size() < shortest_abbreviation ? "" : completed(key, names);
  return full.empty() ? key : std::string(full);
}

std::string full_abaqus_parameter(const std::string& keyword, const std::string& key,
                                  const Scanner& at) {
  const auto known = mesh_keywords().find(keyword);
  if (known == mesh_keywords().end()) {
    return key.size() >= shortest_abbreviation && !completed(key, {"MATERIAL"}).empty() ? "MATERIAL"
                                                                                        : key;
  }
  const std::string_view full = completed(key, known->second);
  if (full.empty()) {
    at.fail(fmt::format(
        "the parameter {} of *{} is not supported, or is too short to tell. Its parameters are: "
        "{}.",
        in_quotes(key), keyword,
        known->second.empty() ? "none" : fmt::format("{}", fmt::join(known->second, ", "))));
  }
  return std::string(full);
}

bool has_abaqus_parameters(std::string_view line) {
  const std::string first = abaqus_key(split_at_commas(line)[0]);
  return line.find('=') != std::string_view::npos ||
         (first.size() >= shortest_abbreviation &&
          !completed(first, {"GENERATE", "INTERNAL", "UNSORTED"}).empty());
}

}  // namespace betti::io
