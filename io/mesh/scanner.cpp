#include "io/mesh/scanner.hpp"

#include <fmt/format.h>

#include <charconv>

#include "geometry/input_error.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) {
    text.remove_prefix(1);
  }
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool whole = error == std::errc() && end == text.data() + text.size();
  return whole ? std::optional(value) : std::nullopt;
}

constexpr bool ends_line(char c) { return c == '\n' || c == '\r'; }

}  // namespace

std::optional<double> parse_real(std::string_view text) {
  if (const auto value = parse_number<double>(text)) {
    return value;
  }
  std::string spelling = upper_case(text);
  std::ranges::replace(spelling, 'D', 'E');
  return parse_number<double>(spelling);
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  return parse_number<std::int64_t>(text);
}

std::vector<std::string_view> split_at_commas(std::string_view line) {
  std::vector<std::string_view> pieces;
  std::size_t start = 0;
  bool quoted = false;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i == line.size() || (line[i] == ',' && !quoted)) {
      pieces.push_back(trimmed(line.substr(start, i - start)));
      start = i + 1;
    } else if (line[i] == '"') {
      quoted = !quoted;
    }
  }
  return pieces;
}

std::size_t line_number_at(std::string_view text, std::size_t offset) {
  std::size_t line = 1;
  for (std::size_t i = 0; i < std::min(offset, text.size()); ++i) {
    line += ends_line(text[i]) && text.substr(i, 2) != "\r\n" ? 1 : 0;
  }
  return line;
}

bool Scanner::cut_short() const { return done() && (bytes_.empty() || !ends_line(bytes_.back())); }

std::string_view Scanner::line() {
  last_ = at_;
  binary_ = false;
  while (!done() && !ends_line(bytes_[at_])) {
    ++at_;
  }
  const std::string_view text = bytes_.substr(last_, at_ - last_);
  at_ += rest().starts_with("\r\n") ? 2 : (done() ? 0 : 1);
  return text;
}

std::string_view Scanner::word() {
  while (!done() && is_space(bytes_[at_])) {
    ++at_;
  }
  last_ = at_;
  binary_ = false;
  while (!done() && !is_space(bytes_[at_])) {
    ++at_;
  }
  return bytes_.substr(last_, at_ - last_);
}

std::string_view Scanner::bytes(std::size_t count) {
  last_ = at_;
  binary_ = true;
  if (count > rest().size()) {
    fail("the file is truncated: it ends in the middle of its data");
  }
  at_ += count;
  return bytes_.substr(last_, count);
}

bool Scanner::skip_past(std::string_view text) {
  const std::size_t found = bytes_.find(text, at_);
  if (found != std::string_view::npos) {
    at_ = found + text.size();
  }
  return found != std::string_view::npos;
}

double Scanner::real(std::string_view text) const {
  const auto value = parse_real(text);
  if (!value) {
    fail_expecting("a finite number", text);
  }
  return *value;
}

std::int64_t Scanner::integer(std::string_view text) const {
  const auto value = parse_integer(text);
  if (!value) {
    fail_expecting("a whole number", text);
  }
  return *value;
}

void Scanner::fail(std::string_view cause) const {
  throw geometry::InputError(fmt::format("{}, {} {}: {}", name_, binary_ ? "byte" : "line",
                                         binary_ ? last_ : line_number_at(bytes_, last_), cause));
}

void Scanner::fail_expecting(std::string_view wanted, std::string_view found) const {
  if (cut_short() || (done() && found.empty())) {
    fail(fmt::format("the file is truncated: it ends with {} where {} should stand",
                     found.empty() ? "nothing" : in_quotes(found), wanted));
  }
  fail(fmt::format("expected {}, but found {}", wanted,
                   found.empty() ? "nothing" : in_quotes(found)));
}

}  // namespace betti::io
