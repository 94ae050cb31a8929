#include <fmt/format.h>

#include <map>

#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/numbers.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

constexpr std::size_t stl_title_bytes = 80;
constexpr std::size_t stl_header_bytes = 84;
constexpr std::size_t stl_facet_bytes = 50;
constexpr std::string_view stl_filler{"\0\x1A \t\r\n", 6};

/// Makes a triangle of the last three nodes.
int add_stl_facet(RawMesh& raw) {
  const Id end = std::ssize(raw.nodes);
  return raw.add({Shape::polygon, 3, {}}, end / 3, std::array<Id, 3>{end - 3, end - 2, end - 1});
}

std::size_t read_stl_count(Scanner& scanner) {
  scanner.bytes(stl_title_bytes);
  return read_binary<std::uint32_t>(scanner, std::endian::little);
}

/// A binary file may start with "solid" too, so its size decides, and then whether it is text.
bool is_binary_stl(std::string_view bytes) {
  if (bytes.size() < stl_header_bytes) {
    return false;
  }
  Scanner scanner({}, bytes);
  if (read_stl_count(scanner) * stl_facet_bytes == scanner.rest().size()) {
    return true;
  }
  const std::string head = decode_unicode(std::string(bytes.substr(0, 8 * stl_header_bytes)));
  const std::size_t null = head.find('\0');
  return null != std::string::npos && head.find("endfacet") > null;
}

RawMesh read_binary_stl(Scanner scanner) {
  const std::size_t announced = read_stl_count(scanner);
  const std::size_t present = scanner.rest().size() / stl_facet_bytes;
  // A program that streams its output leaves the count at zero, and some pad the file with zeros.
  const std::size_t count = announced == 0 ? present : announced;
  if (count > present ||
      (count < present &&
       scanner.rest().find_first_not_of('\0', count * stl_facet_bytes) != std::string::npos)) {
    scanner.fail(fmt::format("the file is {}: it announces {} triangles, but holds {}",
                             count > present ? "truncated" : "damaged", count, present));
  }
  if (count > meshing::max_triangles) {
    scanner.fail(
        fmt::format("{} triangles are past the limit of {}", count, meshing::max_triangles));
  }
  RawMesh raw;
  raw.nodes.reserve(3 * count);
  const auto real = [&]() -> double { return read_binary<float>(scanner, std::endian::little); };
  for (std::size_t t = 0; t < count; ++t) {
    scanner.bytes(3 * sizeof(float));
    for (int k = 0; k < 3; ++k) {
      raw.nodes.push_back({real(), real(), real()});
    }
    scanner.bytes(2);
    add_stl_facet(raw);
  }
  judge_coordinates(raw);
  return raw;
}

void expect_stl_word(Scanner& scanner, std::string_view wanted) {
  if (const std::string_view word = scanner.word(); upper_case(word) != upper_case(wanted)) {
    scanner.fail_expecting(in_quotes(wanted), word);
  }
}

/// From after "facet" to after "endfacet". The normal is passed over unread: it is often not valid.
int read_text_facet(Scanner& scanner, RawMesh& raw, int& commas) {
  std::string_view word = scanner.word();
  for (int skipped = 0; upper_case(word) != "OUTER"; ++skipped, word = scanner.word()) {
    if (skipped == 4) {
      scanner.fail_expecting("\"outer loop\"", word);
    }
  }
  expect_stl_word(scanner, "loop");
  for (int k = 0; k < 3; ++k) {
    expect_stl_word(scanner, "vertex");
    raw.nodes.push_back(read_point(scanner, scanner, commas));
  }
  expect_stl_word(scanner, "endloop");
  expect_stl_word(scanner, "endfacet");
  return add_stl_facet(raw);
}

RawMesh read_text_stl(Scanner scanner) {
  RawMesh raw;
  int commas = 0;
  std::map<std::string, std::size_t> group_of_name;
  do {
    expect_stl_word(scanner, "solid");
    const std::string name = as_utf8(trimmed(scanner.line()));
    const auto [entry, is_new] = group_of_name.try_emplace(name, raw.groups.size());
    if (is_new) {
      Group& group = raw.groups.emplace_back().group;
      group.name = name;
      group.number = static_cast<int>(raw.groups.size());
    }
    std::string_view word = scanner.word();
    if (upper_case(word) == "COLOR") {
      scanner.line();
      word = scanner.word();
    }
    for (; upper_case(word) == "FACET"; word = scanner.word()) {
      raw.groups[entry->second].facets.push_back({read_text_facet(scanner, raw, commas), 0});
    }
    if (upper_case(word) != "ENDSOLID" && upper_case(word) != "END") {
      scanner.fail_expecting(R"("facet" or "endsolid")", word);
    }
    scanner.line();
  } while (scanner.rest().find_first_not_of(stl_filler) != std::string::npos);
  judge_coordinates(raw, commas);
  return raw;
}

}  // namespace

RawMesh read_stl(Deck& deck) {
  return is_binary_stl(deck.raw_bytes()) ? read_binary_stl({deck.name(), deck.raw_bytes()})
                                         : read_text_stl(deck.open());
}

}  // namespace betti::io
