#include "io/mesh/formats/nastran_cards.hpp"

#include <optional>
#include <set>

#include "io/mesh/formats/numbers.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

constexpr std::size_t small_field = 8;
constexpr std::size_t data_columns = 64;

bool line_starts_with(std::string_view line, std::string_view word) {
  return upper_case(trimmed(line).substr(0, word.size())) == word;
}

/// OptiStruct also starts a line of comment with // or #.
std::string_view without_nastran_comment(std::string_view line) {
  return trimmed(line).starts_with("//") || trimmed(line).starts_with('#')
             ? ""
             : line.substr(0, line.find('$'));
}

bool has_begin_line(Scanner scanner) {
  while (!scanner.done()) {
    if (line_starts_with(scanner.line(), "BEGIN")) {
      return true;
    }
  }
  return false;
}

std::string tabs_expanded(std::string_view line) {
  std::string text;
  for (const char c : line.substr(0, small_field + data_columns)) {
    text.append(c == '\t' ? small_field - text.size() % small_field : 1, c == '\t' ? ' ' : c);
  }
  return text;
}

/// The first field, then the data fields: eight, or four if the first field has a star.
std::vector<std::string> nastran_fields(std::string_view line) {
  const bool is_free = line.substr(0, small_field + data_columns).find(',') != std::string::npos;
  const std::string text = is_free ? std::string() : tabs_expanded(line);
  std::vector<std::string> fields;
  if (is_free) {
    const std::vector<std::string_view> pieces = split_at_commas(line);
    fields.assign(pieces.begin(), pieces.end());
  } else {
    fields.emplace_back(trimmed(text.substr(0, small_field)));
  }
  const std::size_t width = (fields[0].find('*') == std::string::npos ? 1 : 2) * small_field;
  const std::size_t count = 1 + data_columns / width;
  for (std::size_t at = small_field; at < text.size() && fields.size() < count; at += width) {
    fields.emplace_back(trimmed(std::string_view(text).substr(at, width)));
  }
  // A free line may run on past its last field, or may end early in a continuation mark.
  const std::string& last = fields.back();
  const bool is_mark = fields.size() == count + 1 ? !parse_real(last) || last.starts_with('+')
                                                  : last.starts_with('+') && !parse_real(last) &&
                                                        last.find('.') == std::string::npos;
  if (is_free && fields.size() > 1 && is_mark) {
    fields.pop_back();
  }
  fields.resize(std::max(fields.size(), count));
  return fields;
}

class CardReader {
 public:
  CardReader(Deck& deck, const std::function<void(const NastranCard&)>& visit)
      : deck_(&deck), visit_(&visit) {}

  NastranMarks read() {
    const Scanner first = deck_->open();
    in_bulk_ = !has_begin_line(first);
    read_lines(first, 0);
    finish_card();
    return marks_;
  }

 private:
  void read_lines(Scanner scanner, int depth) {
    while (!scanner.done() && !marks_.end_data) {
      std::string_view line = scanner.line();
      line = without_nastran_comment(line);
      if (line_starts_with(line, "BEGIN")) {
        refuse_separate_section(line, scanner);
        in_bulk_ = marks_.begin_bulk = true;
      } else if (!in_bulk_ || trimmed(line).empty()) {
        continue;
      } else if (line_starts_with(line, "ENDDATA")) {
        marks_.end_data = true;
      } else if (line_starts_with(line, "INCLUDE")) {
        const std::string path = included_path(line, scanner);
        read_lines(deck_->include(scanner, path, depth + 1), depth + 1);
      } else {
        take_line(line, scanner);
      }
    }
  }

  /// Such a section has numbers, and perhaps a place, of its own.
  static void refuse_separate_section(std::string_view line, const Scanner& scanner) {
    for (const char* word :
         {"SUPER", "MODULE", "AUXMODEL", "AFPM", "ARBMODEL", "FEMODEL", "FLXBDY", "TRMC"}) {
      if (upper_case(line).find(word) != std::string::npos) {
        scanner.fail(in_quotes(trimmed(line)) +
                     ": superelements and other separate models are not supported. Export the part "
                     "as one bulk data section.");
      }
    }
  }

  /// A path in single quotes may run over several lines.
  static std::string included_path(std::string_view line, Scanner& scanner) {
    std::string path(trimmed(trimmed(line).substr(std::string_view("INCLUDE").size())));
    while (path.starts_with('\'') && (path.size() == 1 || !path.ends_with('\'')) &&
           !scanner.done()) {
      path += trimmed(scanner.line());
    }
    return std::string(unquoted(path));
  }

  void take_line(std::string_view line, const Scanner& scanner) {
    const std::vector<std::string> fields = nastran_fields(line);
    const bool continues = fields[0].empty() || fields[0][0] == '+' || fields[0][0] == '*';
    check_marks(continues ? fields[0] : "", line, scanner);
    if (!continues) {
      finish_card();
      card_ = {upper_case(trimmed(fields[0].substr(0, fields[0].find('*')))), {}, scanner};
    }
    if (card_) {
      card_->fields.insert(card_->fields.end(), fields.begin() + 1, fields.end());
    }
  }

  /// In a sorted deck, a line may name the card that it continues, anywhere before it.
  void check_marks(std::string_view start, std::string_view line, const Scanner& scanner) {
    const auto name_in = [](std::string_view mark) {
      return std::string(trimmed(mark.substr(std::min<std::size_t>(1, mark.size()))));
    };
    const std::string answer = name_in(start);
    if (answer != last_mark_ && open_marks_.contains(answer)) {
      scanner.fail("a continuation line stands apart from its card. Write the deck unsorted.");
    }
    if (start.empty() && !last_mark_.empty()) {
      open_marks_.insert(last_mark_);
    }
    const std::string_view end = line.substr(std::min(line.size(), small_field + data_columns));
    last_mark_ = end.starts_with('+') || end.starts_with('*') ? name_in(end) : "";
  }

  void finish_card() {
    if (card_) {
      (*visit_)(*card_);
    }
  }

  Deck* deck_;
  const std::function<void(const NastranCard&)>* visit_;
  bool in_bulk_ = false;
  NastranMarks marks_;
  std::optional<NastranCard> card_;
  std::string last_mark_;
  std::set<std::string> open_marks_;  ///< Those that the next line did not answer.
};

}  // namespace

Id NastranCard::integer(std::size_t field) const {
  return at.integer(is_blank(field) ? std::string_view() : fields[field]);
}

Vec3 NastranCard::point(std::size_t first) const {
  Vec3 result;
  for (int axis = 0; axis < 3; ++axis) {
    result[axis] = is_blank(first + axis) ? 0 : fortran_real(fields[first + axis], at);
  }
  return result;
}

NastranMarks for_each_nastran_card(Deck& deck,
                                   const std::function<void(const NastranCard&)>& visit) {
  return CardReader(deck, visit).read();
}

}  // namespace betti::io
