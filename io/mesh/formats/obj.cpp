#include <fmt/format.h>

#include <map>
#include <set>

#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/numbers.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

class ObjReader {
 public:
  explicit ObjReader(const Scanner& scanner)
      : scanner_(scanner), budget_(expansion_budget(scanner.rest().size())) {}

  RawMesh read() {
    while (!scanner_.done()) {
      const std::string statement = read_statement();
      Scanner words({}, statement);
      const std::string_view keyword = words.word();
      if (keyword == "v") {
        raw_.nodes.push_back(read_point(words, scanner_, commas_));
        raw_.node_ids.push_back(std::ssize(raw_.nodes));
      } else if (keyword == "f" || keyword == "fo") {
        read_face(words);
      } else if (keyword == "g") {
        read_groups(words);
      } else if (keyword == "o" || keyword == "usemtl") {
        current_[keyword == "o" ? 1 : 2] = {std::string(trimmed(words.rest()))};
      } else if (keyword == "l" || keyword == "p") {
        raw_.passed_over.insert(keyword == "l" ? "lines" : "points");
      } else if (keyword == "call") {
        scanner_.fail("\"call\" is not supported. Export the whole part as one file.");
      } else if (keyword == "surf" || keyword == "bsp" || keyword == "bzp" || keyword == "cdp") {
        scanner_.fail("free-form surfaces are not supported. Export polygons, or a STEP file.");
      }
    }
    for (const std::string& name : whole_names_) {
      const auto group = group_of_name_.find(name);
      if (words_of_names_.contains(name) && group != group_of_name_.end()) {
        raw_.groups[group->second].group.caveat = fmt::format(
            "The group {} includes the faces under each g line with that word among others, as "
            "OBJ lists groups so. If those lines are names, write them without spaces.",
            in_quotes(name));
      }
    }
    judge_coordinates(raw_, commas_);
    return std::move(raw_);
  }

 private:
  /// A name may hold a # sign, as in "Face#1".
  static std::string_view without_comment(std::string_view line) {
    const bool has_name = line.starts_with('g') || line.starts_with('o') || line.starts_with('u');
    std::size_t sign = line.find('#');
    while (has_name && sign != std::string::npos && !is_space(line[sign - 1])) {
      sign = line.find('#', sign + 1);
    }
    return trimmed(line.substr(0, sign));
  }

  /// A line without its comment, joined to the next if it ends in a backslash.
  std::string read_statement() {
    std::string statement;
    for (bool more = true; more;) {
      std::string_view line = scanner_.line();
      line = without_comment(trimmed(line));
      more = line.ends_with('\\');
      statement.append(line.substr(0, line.size() - (more ? 1 : 0))).push_back(' ');
    }
    return statement;
  }

  /// By the standard each word is a group; many programs write one name with spaces instead.
  void read_groups(Scanner& words) {
    current_[0] = {std::string(trimmed(words.rest()))};
    whole_names_.insert(current_[0][0]);
    for (auto word = words.word(); !word.empty(); word = words.word()) {
      if (word != current_[0][0]) {
        words_of_names_.insert(current_[0].emplace_back(word));
      }
    }
  }

  void read_face(Scanner& words) {
    std::vector<Id> nodes;
    for (std::string_view word = words.word(); !word.empty(); word = words.word()) {
      const Id index = scanner_.integer(word.substr(0, word.find('/')));
      nodes.push_back(index < 0 ? std::ssize(raw_.nodes) + 1 + index : index);
    }
    const int element = add_face(raw_, std::ssize(raw_.elements) + 1, nodes, scanner_);
    for (const std::vector<std::string>& names : current_) {
      for (const std::string& name : names) {
        join(name, element);
      }
    }
  }

  void join(const std::string& name, int element) {
    if (name.empty()) {
      return;
    }
    // The whole line is a name too, and may be long.
    budget_ -= 1 + std::ssize(name) / 64;
    if (budget_ < 0) {
      scanner_.fail(
          "groups and their faces expand past the limit of 64 entries per byte of the file");
    }
    const auto [entry, is_new] = group_of_name_.try_emplace(name, raw_.groups.size());
    if (is_new) {
      raw_.groups.emplace_back().group.name = as_utf8(name);
    }
    raw_.groups[entry->second].facets.push_back({element, 0});
  }

  Scanner scanner_;
  Id budget_;
  int commas_ = 0;
  std::array<std::vector<std::string>, 3> current_;  ///< The groups, the object and the material.
  std::map<std::string, std::size_t> group_of_name_;
  std::set<std::string> whole_names_, words_of_names_;
  RawMesh raw_;
};

}  // namespace

RawMesh read_obj(Deck& deck) { return ObjReader(deck.open()).read(); }

}  // namespace betti::io
