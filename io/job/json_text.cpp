#include "io/job/json_text.hpp"

#include <algorithm>

#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// The length of the string, comment or single character that the text starts with.
std::size_t token_length(std::string_view text) {
  const auto through = [&](std::string_view end) {
    const std::size_t found = text.find(end, 2);
    return found == std::string_view::npos ? text.size() : found + end.size();
  };
  if (text.starts_with("//")) {
    return through("\n");
  }
  if (text.starts_with("/*")) {
    return through("*/");
  }
  if (!text.starts_with('"')) {
    return 1;
  }
  std::size_t at = 1;
  while (at < text.size() && text[at] != '"') {
    at += text[at] == '\\' ? 2 : 1;
  }
  return std::min(at + 1, text.size());
}

/// The length of the escape that the text starts with, or 0 for what no path needs an escape for.
std::size_t path_escape_length(std::string_view text) {
  if (text.size() >= 2 && std::string_view("\\/\"").find(text[1]) != std::string_view::npos) {
    return 2;
  }
  const bool is_code =
      text.starts_with("\\u") && text.size() >= 6 &&
      text.substr(2, 4).find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos;
  return is_code ? 6 : 0;
}

void append_path(std::string& result, std::string_view literal) {
  while (!literal.empty()) {
    const std::size_t escape = literal[0] == '\\' ? path_escape_length(literal) : 1;
    result += escape == 0 ? "\\\\" : literal.substr(0, escape);
    literal.remove_prefix(std::max<std::size_t>(escape, 1));
  }
}

}  // namespace

std::string mended_json(std::string_view text) {
  const std::string lines = with_line_feeds(text);
  std::string result;
  std::string_view before;
  std::string_view last;
  for (std::string_view rest = lines; !rest.empty();) {
    const std::string_view token = rest.substr(0, token_length(rest));
    rest.remove_prefix(token.size());
    if (token[0] == '"' && last == ":" && (before == R"("mesh")" || before == R"("file")")) {
      append_path(result, token);
    } else {
      result += token;
    }
    if (!is_space(token[0]) && token[0] != '/') {
      before = last;
      last = token;
    }
  }
  return result;
}

}  // namespace betti::io
