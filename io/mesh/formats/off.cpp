#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/numbers.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// The next line that is more than a comment.
std::string_view next_off_line(Scanner& scanner, std::string_view wanted) {
  while (!scanner.done()) {
    const std::string_view line = scanner.line();
    if (const std::string_view text = trimmed(line.substr(0, line.find('#'))); !text.empty()) {
      return text;
    }
  }
  scanner.fail_expecting(wanted, {});
}

/// What follows the keyword, which may be left out, or run into the counts.
std::string_view off_counts(Scanner& scanner) {
  const std::string_view line = next_off_line(scanner, "OFF");
  const std::size_t keyword = upper_case(line).find("OFF");
  if (keyword == std::string::npos) {
    return line;
  }
  const std::string_view rest = trimmed(line.substr(keyword + 3));
  if (line.substr(0, keyword).find_first_not_of("STCN") != std::string::npos || rest == "BINARY") {
    scanner.fail(in_quotes(line) + " is not supported. Export OFF as text, in three dimensions.");
  }
  return rest.empty() ? next_off_line(scanner, "the counts") : rest;
}

Id count_off_lines(Scanner scanner) {
  Id count = 0;
  while (!scanner.done()) {
    const std::string_view line = trimmed(scanner.line());
    count += line.empty() || line.starts_with('#') ? 0 : 1;
  }
  return count;
}

}  // namespace

RawMesh read_off(Deck& deck) {
  Scanner scanner = deck.open();
  const Scanner whole = scanner;
  Scanner words({}, off_counts(scanner));
  const Id vertices = checked_count(scanner.integer(words.word()), whole);
  const Id faces = checked_count(scanner.integer(words.word()), whole);
  words.word();  // The count of edges.
  // A colour may follow a vertex or a face on its line, unless the lines are too few for one each.
  Id lines_left = count_off_lines(scanner);
  const auto start_item = [&](Id items_left, std::string_view wanted) {
    if (lines_left >= items_left || trimmed(words.rest()).empty()) {
      words = Scanner({}, next_off_line(scanner, wanted));
      --lines_left;
    }
  };
  RawMesh raw;
  int commas = 0;
  for (Id v = 0; v < vertices; ++v) {
    start_item(vertices - v + faces, "a vertex");
    raw.nodes.push_back(read_point(words, scanner, commas));
  }
  for (Id f = 0; f < faces; ++f) {
    start_item(faces - f, "a face");
    std::vector<Id> corners;
    for (Id count = scanner.integer(words.word()); count > 0; --count) {
      corners.push_back(scanner.integer(words.word()));
    }
    add_face(raw, f, corners, scanner);
  }
  while (!scanner.done()) {
    if (const std::string_view line = trimmed(scanner.line()); !line.empty() && is_digit(line[0])) {
      scanner.fail("the file is damaged: it has more lines than it announces");
    }
  }
  judge_coordinates(raw, commas);
  return raw;
}

}  // namespace betti::io
