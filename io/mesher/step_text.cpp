#include "io/mesher/step_text.hpp"

#include <algorithm>
#include <charconv>

#include "io/mesh/text.hpp"

namespace betti::mesher {
namespace {

/// The first of `wanted` from `at` on that is in no string and no comment; or the text's size.
std::size_t find_outside(std::string_view text, char wanted, std::size_t at) {
  for (; at < text.size() && text[at] != wanted; ++at) {
    if (text[at] == '\'' || text.substr(at, 2) == "/*") {
      at = std::min(text.find(text[at] == '\'' ? "'" : "*/", at + 1), text.size());
    }
  }
  return std::min(at, text.size());
}

template <class Number>
Number leading_number(std::string_view text, int base = 10) {
  Number number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number, base);
  return number;
}

/// \X\E4 and \S\d are characters of Latin-1, and \X2\00E4\X0\ is a run of wider ones.
std::string decoded(std::string_view rest) {
  std::string text;
  const auto skip = [&](std::size_t count) { rest.remove_prefix(std::min(count, rest.size())); };
  const auto take_code = [&](std::size_t digits) {
    io::append_utf8(text,
                    std::min(leading_number<unsigned>(rest.substr(0, digits), 16), 0x10FFFFU));
    skip(digits);
  };
  while (!rest.empty()) {
    if (rest.starts_with("\\X2\\") || rest.starts_with("\\X4\\")) {
      const std::size_t digits = rest[2] == '2' ? 4 : 8;
      for (skip(4); !rest.empty() && rest[0] != '\\';) {
        take_code(digits);
      }
      skip(4);
    } else if (rest.starts_with("\\X\\")) {
      skip(3);
      take_code(2);
    } else if (rest.starts_with("\\S\\") && rest.size() > 3) {
      io::append_utf8(text, 0x80U | static_cast<unsigned char>(rest[3]));
      skip(4);
    } else {
      text.append(rest[0] == '\n' ? 0 : 1, rest[0]);
      skip(rest.starts_with("''") || rest.starts_with("\\\\") ? 2 : 1);
    }
  }
  return io::as_utf8(text);
}

}  // namespace

std::vector<std::int64_t> StepEntity::references() const {
  std::vector<std::int64_t> numbers;
  for (std::size_t at = 0; (at = find_outside(parameters, '#', at)) < parameters.size();) {
    numbers.push_back(leading_number<std::int64_t>(parameters.substr(++at)));
  }
  return numbers;
}

std::vector<std::string> StepEntity::strings() const {
  std::vector<std::string> all;
  for (std::size_t at = 0; (at = find_outside(parameters, '\'', at)) < parameters.size();) {
    std::size_t end = at + 1;
    while ((end = parameters.find('\'', end)) != std::string::npos &&
           parameters.substr(end, 2) == "''") {
      end += 2;
    }
    end = std::min(end, parameters.size());
    all.push_back(decoded(parameters.substr(at + 1, end - at - 1)));
    at = end + 1;
  }
  return all;
}

std::map<std::int64_t, StepEntity> step_entities(std::string_view text) {
  std::map<std::int64_t, StepEntity> entities;
  for (std::size_t at = 0; (at = find_outside(text, '#', at)) < text.size();) {
    const std::string_view line = text.substr(at + 1, find_outside(text, ';', at) - at - 1);
    at += line.size() + 1;
    const std::size_t equals = line.find('=');
    const std::size_t open = line.find('(');
    if (equals < open && open != std::string::npos) {
      entities[leading_number<std::int64_t>(line)] = {
          io::trimmed(line.substr(equals + 1, open - equals - 1)), line.substr(open)};
    }
  }
  return entities;
}

}  // namespace betti::mesher
