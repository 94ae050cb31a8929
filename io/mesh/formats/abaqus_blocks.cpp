#include "io/mesh/formats/abaqus_blocks.hpp"

#include "io/mesh/formats/abaqus_keywords.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

bool is_keyword_line(std::string_view line) {
  return line.starts_with('*') && !line.starts_with("**");
}

AbaqusBlock read_keyword(std::string_view line, Scanner& scanner) {
  std::string text(line.substr(1));
  // A comma at the end continues the line, unless it is a stray one before data.
  for (Scanner ahead = scanner; text.ends_with(','); scanner = ahead) {
    std::string_view next = trimmed(ahead.line());
    while (next.starts_with("**") || (next.empty() && !ahead.done())) {
      next = trimmed(ahead.line());
    }
    if (next.starts_with('*') || !has_abaqus_parameters(next)) {
      break;
    }
    text += next;
  }
  const std::vector<std::string_view> fields = split_at_commas(text);
  AbaqusBlock block{full_abaqus_keyword(abaqus_key(fields[0])), {}, scanner, {scanner}};
  for (const std::string_view field : std::span(fields).subspan(1)) {
    const std::size_t sign = std::min(field.find('='), field.size());
    if (const std::string key = abaqus_key(field.substr(0, sign)); !key.empty()) {
      block.parameters[full_abaqus_parameter(block.keyword, key, scanner)] =
          trimmed(field.substr(std::min(sign + 1, field.size())));
    }
  }
  return block;
}

void collect_blocks(Deck& deck, Scanner scanner, int depth, std::vector<AbaqusBlock>& blocks) {
  const auto continue_data = [&](const Scanner& from) {
    if (!blocks.empty()) {
      blocks.back().data.push_back(from);
    }
  };
  continue_data(scanner);
  while (!scanner.done()) {
    const std::string_view line = trimmed(scanner.line());
    if (!is_keyword_line(line)) {
      continue;
    }
    AbaqusBlock block = read_keyword(line, scanner);
    const std::string input = block.parameter("INPUT");
    const bool is_include = block.keyword == "INCLUDE";
    const bool has_mesh = block.keyword == "NODE" || block.keyword == "ELEMENT";
    if (!is_include) {
      blocks.push_back(std::move(block));
    }
    if (is_include || (has_mesh && !input.empty())) {
      collect_blocks(deck, deck.include(scanner, input, depth + 1), depth + 1, blocks);
    }
    if (is_include) {
      continue_data(scanner);
    }
  }
}

/// The number that follows the first of the prefixes that `type` starts with.
std::optional<Id> count_after(std::string_view type, std::initializer_list<const char*> prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (type.starts_with(prefix)) {
      const std::string_view rest = type.substr(prefix.size());
      if (const auto count = parse_integer(rest.substr(0, rest.find_first_not_of("0123456789")))) {
        return count;
      }
    }
  }
  return std::nullopt;
}

std::optional<ElementKind> abaqus_solid(Id nodes) {
  switch (nodes) {
    case 4:
    case 10:
      return ElementKind{Shape::tetrahedron, 4, "01 12 20 03 13 23"};
    case 5:
    case 13:
      return ElementKind{Shape::pyramid, 5, "01 12 23 30 04 14 24 34"};
    case 6:
    case 15:
      return ElementKind{Shape::prism, 6, "01 12 20 34 45 53 03 14 25"};
    case 8:
    case 20:
    case 27:
      return ElementKind{Shape::hexahedron, 8, "01 12 23 30 45 56 67 74 04 15 26 37"};
    default:
      return std::nullopt;
  }
}

}  // namespace

std::string AbaqusBlock::parameter(const std::string& key) const {
  const auto found = parameters.find(key);
  return found == parameters.end() ? std::string() : std::string(unquoted(found->second));
}

void AbaqusBlock::for_each_line(
    const std::function<void(std::span<const std::string_view>, const Scanner&)>& visit) const {
  for (Scanner scanner : data) {
    while (!scanner.done()) {
      const std::string_view line = trimmed(scanner.line());
      if (is_keyword_line(line)) {
        break;
      }
      std::vector<std::string_view> fields = split_at_commas(line);
      while (!fields.empty() && (fields.back().empty() || fields.back() == "\x1A")) {
        fields.pop_back();
      }
      if (!fields.empty() && !line.starts_with("**")) {
        visit(fields, scanner);
      }
    }
  }
}

std::vector<AbaqusBlock> read_abaqus_blocks(Deck& deck) {
  std::vector<AbaqusBlock> blocks;
  collect_blocks(deck, deck.open(), 0, blocks);
  return blocks;
}

bool is_abaqus_fluid(std::string_view type) {
  return std::ranges::any_of(std::array{"AC3D", "ACIN3D", "ASI", "EC3D", "F3D", "FC3D"},
                             [&](const char* prefix) { return type.starts_with(prefix); });
}

std::optional<AbaqusElementType> abaqus_element_type(const AbaqusBlock& block) {
  const std::string type = abaqus_key(block.parameter("TYPE"));
  const Id solid = count_after(type, {"C3D", "DC3D", "DCC3D", "COH3D", "SC", "CSS"}).value_or(0);
  if (const auto kind = abaqus_solid(solid)) {
    return AbaqusElementType{*kind, static_cast<int>(solid)};
  }
  const Id shell =
      type == "STRI65"
          ? 6
          : count_after(type, {"S", "STRI", "DS", "M3D", "R3D", "SFM3D", "CPS", "CPE", "DC2D"})
                .value_or(0);
  if (shell == 3 || shell == 6) {
    return AbaqusElementType{{Shape::polygon, 3, "01 12 20"}, static_cast<int>(shell)};
  }
  if (shell == 4 || shell == 8 || shell == 9) {
    return AbaqusElementType{{Shape::polygon, 4, "01 12 23 30 02"}, static_cast<int>(shell)};
  }
  if (is_abaqus_fluid(type)) {
    return std::nullopt;
  }
  for (const char* thin : {"B2", "B3", "T2D", "T3D", "SPRING", "DASHPOT", "MASS", "ROTARYI", "GAP",
                           "CONN", "DCOUP", "PIPE", "ELBOW", "FRAME", "RB", "JOINT", "DC1D"}) {
    if (type.starts_with(thin) || type == "D") {
      return std::nullopt;
    }
  }
  block.start.fail("the element type " + in_quotes(type) +
                   " is not supported. Use solids (C3D4 to C3D20) or shells (S3 to S8).");
}

}  // namespace betti::io
