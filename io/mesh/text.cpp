#include "io/mesh/text.hpp"

#include <algorithm>
#include <array>
#include <optional>

namespace betti::io {
namespace {

using std::string_view_literals::operator""sv;

constexpr char32_t replacement_character = 0xFFFD;

struct WideEncoding {
  std::size_t width;
  bool big_endian;
  std::string_view mark;
};

constexpr std::array<WideEncoding, 4> wide_encodings{{{4, false, "\xFF\xFE\0\0"sv},
                                                      {4, true, "\0\0\xFE\xFF"sv},
                                                      {2, false, "\xFF\xFE"},
                                                      {2, true, "\xFE\xFF"}}};

char32_t unit_at(std::string_view bytes, std::size_t at, const WideEncoding& encoding) {
  char32_t unit = 0;
  for (std::size_t k = 0; k < encoding.width; ++k) {
    const std::size_t next = encoding.big_endian ? k : encoding.width - 1 - k;
    unit = unit << 8 | static_cast<unsigned char>(bytes[at + next]);
  }
  return unit;
}

/// Without a mark, two ASCII characters at the start tell the encoding.
bool starts_like(std::string_view bytes, const WideEncoding& encoding) {
  const auto is_ascii = [&](std::size_t at) {
    const char32_t unit = unit_at(bytes, at, encoding);
    return unit > 0 && unit < 0x80;
  };
  return bytes.starts_with(encoding.mark) ||
         (bytes.size() >= 2 * encoding.width && is_ascii(0) && is_ascii(encoding.width));
}

std::string narrowed(std::string_view bytes, const WideEncoding& encoding) {
  std::string text;
  const std::size_t width = encoding.width;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    char32_t code = unit_at(bytes, at, encoding);
    if (code >> 10 == 0x36 && at + 2 * width <= bytes.size()) {
      const char32_t low = unit_at(bytes, at + width, encoding);
      if (low >> 10 == 0x37) {
        code = 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF);
        at += width;
      }
    }
    append_utf8(text, code);
  }
  return text;
}

/// The length of the valid UTF-8 character that the text starts with.
std::optional<std::size_t> character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) {
    return 1;
  }
  const std::size_t length = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
  char32_t code = lead & (0x7F >> length);
  for (const char c : text.substr(1, length - 1)) {
    code = code << 6 | (c & 0x3F);
  }
  // Only the one right spelling of a character comes out again.
  std::string spelling;
  append_utf8(spelling, code);
  return spelling == text.substr(0, length) ? std::optional(length) : std::nullopt;
}

}  // namespace

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
    code = replacement_character;
  }
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int following = code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3);
  text += static_cast<char>((0xFF80 >> following) | (code >> (6 * following)));
  for (int k = following - 1; k >= 0; --k) {
    text += static_cast<char>(0x80 | ((code >> (6 * k)) & 0x3F));
  }
}

std::string decode_unicode(std::string bytes) {
  for (const WideEncoding& encoding : wide_encodings) {
    if (starts_like(bytes, encoding)) {
      bytes = narrowed(bytes, encoding);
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
  while (!text.empty()) {
    const auto length = character_length(text);
    if (!length) {
      return false;
    }
    text.remove_prefix(*length);
  }
  return true;
}

std::string as_utf8(std::string_view text) {
  if (is_utf8(text)) {
    return std::string(text);
  }
  // Windows-1252 is Latin-1 but for the bytes 0x80 to 0x9F.
  constexpr std::u16string_view upper_controls =
      u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD"
      u"\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(upper_controls.size() == 0x20);
  std::string result;
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    append_utf8(result, byte >= 0x80 && byte < 0xA0 ? upper_controls[byte - 0x80] : byte);
  }
  return result;
}

std::string with_joined_accents(std::string_view text) {
  struct Accent {
    std::string_view mark;
    std::string_view letters;
    std::u16string_view joined;
  };
  constexpr Accent accents[] = {{"\u0300", "AEIOUaeiou", u"ÀÈÌÒÙàèìòù"},
                                {"\u0301", "ACEILNORSUYZaceilnorsuyz", u"ÁĆÉÍĹŃÓŔŚÚÝŹáćéíĺńóŕśúýź"},
                                {"\u0302", "ACEGHIJOSUWYaceghijosuwy", u"ÂĈÊĜĤÎĴÔŜÛŴŶâĉêĝĥîĵôŝûŵŷ"},
                                {"\u0303", "AINOUainou", u"ÃĨÑÕŨãĩñõũ"},
                                {"\u0308", "AEIOUYaeiouy", u"ÄËÏÖÜŸäëïöüÿ"},
                                {"\u030A", "AUau", u"ÅŮåů"},
                                {"\u030C", "CDELNRSTZcdelnrstz", u"ČĎĚĽŇŘŠŤŽčďěľňřšťž"},
                                {"\u0327", "CGKLNRSTcgklnrst", u"ÇĢĶĻŅŖŞŢçģķļņŗşţ"}};
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto* accent = std::ranges::find(accents, text.substr(at + 1, 2), &Accent::mark);
    const std::size_t letter =
        accent == std::end(accents) ? std::string_view::npos : accent->letters.find(text[at]);
    if (letter == std::string_view::npos) {
      result += text[at];
    } else {
      append_utf8(result, accent->joined[letter]);
      at += accent->mark.size();
    }
  }
  return result;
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
