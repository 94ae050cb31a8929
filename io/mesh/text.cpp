#include "io/mesh/text.hpp"

#include <iconv.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <system_error>

namespace betti::io {
namespace {

using std::string_view_literals::operator""sv;

constexpr char32_t replacement_character = 0xFFFD;

struct Encoding {
  const char* name;
  std::size_t width;     ///< Of a code unit.
  std::size_t low_byte;  ///< Its place in the unit.
  std::string_view mark;
};

constexpr std::array<Encoding, 4> wide_encodings{{{"UTF-32LE", 4, 0, "\xFF\xFE\0\0"sv},
                                                  {"UTF-32BE", 4, 3, "\0\0\xFE\xFF"sv},
                                                  {"UTF-16LE", 2, 0, "\xFF\xFE"},
                                                  {"UTF-16BE", 2, 1, "\xFE\xFF"}}};

/// Without a mark, two ASCII characters at the start tell the encoding.
bool starts_like(std::string_view bytes, const Encoding& encoding) {
  bool is_ascii = bytes.size() >= 2 * encoding.width;
  for (std::size_t k = 0; is_ascii && k < 2 * encoding.width; ++k) {
    const auto byte = static_cast<unsigned char>(bytes[k]);
    is_ascii = k % encoding.width == encoding.low_byte ? byte > 0 && byte < 0x80 : byte == 0;
  }
  return is_ascii || bytes.starts_with(encoding.mark);
}

/// To UTF-8. A unit that stands for no character becomes the replacement character.
std::string converted(std::string bytes, const Encoding& encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding.name);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw std::system_error(errno, std::generic_category(),
                            std::string("cannot read text in ") + encoding.name);
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 4096> buffer{};
  char* from = bytes.data();
  for (std::size_t left = bytes.size(); left >= encoding.width;) {
    char* to = buffer.data();
    std::size_t room = buffer.size();
    const bool is_stuck =
        iconv(converter.get(), &from, &left, &to, &room) == SIZE_MAX && errno != E2BIG;
    text.append(buffer.data(), to);
    if (is_stuck && left >= encoding.width) {
      append_utf8(text, replacement_character);
      from += encoding.width;
      left -= encoding.width;
    }
  }
  return text;
}

const utf8proc_uint8_t* units_of(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

}  // namespace

void append_utf8(std::string& text, char32_t code) {
  const auto point = static_cast<utf8proc_int32_t>(code);
  std::array<utf8proc_uint8_t, 4> units{};
  const auto count = utf8proc_encode_char(
      utf8proc_codepoint_valid(point) ? point : utf8proc_int32_t{replacement_character},
      units.data());
  text.append(units.begin(), units.begin() + count);
}

std::string decode_unicode(std::string bytes) {
  for (const Encoding& encoding : wide_encodings) {
    if (starts_like(bytes, encoding)) {
      bytes = converted(std::move(bytes), encoding);
      break;
    }
  }
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  std::size_t start = 0;
  while (std::string_view(bytes).substr(start).starts_with(mark)) {
    start += mark.size();
  }
  bytes.erase(0, start);
  return bytes;
}

std::string with_line_feeds(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.substr(i, 2) != "\r\n") {
      result += text[i] == '\r' ? '\n' : text[i];
    }
  }
  return result;
}

bool is_utf8(std::string_view text) {
  for (utf8proc_int32_t code = 0; !text.empty();) {
    const auto length = utf8proc_iterate(units_of(text), std::ssize(text), &code);
    if (length < 0) {
      return false;
    }
    text.remove_prefix(length);
  }
  return true;
}

std::string as_utf8(std::string_view text) {
  return is_utf8(text) ? std::string(text)
                       : converted(std::string(text), {"WINDOWS-1252", 1, 0, {}});
}

std::string with_joined_accents(std::string_view text) {
  utf8proc_uint8_t* joined = nullptr;
  const auto length =
      utf8proc_map(units_of(text), std::ssize(text), &joined,
                   static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE));
  const std::unique_ptr<void, void (*)(void*)> owner(joined, std::free);
  return length < 0 ? std::string(text) : std::string(joined, joined + length);
}

std::string printable(std::string_view text, std::size_t max_length) {
  std::size_t length = std::min(text.size(), max_length);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) {
    --length;
  }
  std::string result = as_utf8(text.substr(0, length));
  for (char& c : result) {
    if (static_cast<unsigned char>(c) < ' ' || c == 0x7F) {
      c = is_space(c) ? ' ' : '?';
    }
  }
  return length < text.size() ? result + "..." : result;
}

std::string in_quotes(std::string_view text) { return '"' + printable(text) + '"'; }

std::string upper_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'a' && c <= 'z') {
      c = static_cast<char>(c - 'a' + 'A');
    }
  }
  return result;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_space(text.front())) {
    text.remove_prefix(1);
  }
  while (!text.empty() && is_space(text.back())) {
    text.remove_suffix(1);
  }
  return text;
}

std::string_view unquoted(std::string_view text) {
  text = trimmed(text);
  const bool quoted =
      text.size() >= 2 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
  return quoted ? text.substr(1, text.size() - 2) : text;
}

}  // namespace betti::io
