#include "io/results/encoding.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

void encode_triple(const unsigned char* in, char* out) {
  const std::uint32_t bits = (in[0] << 16U) | (in[1] << 8U) | in[2];
  out[0] = base64_digits[bits >> 18U];
  out[1] = base64_digits[(bits >> 12U) & 63U];
  out[2] = base64_digits[(bits >> 6U) & 63U];
  out[3] = base64_digits[bits & 63U];
}

/// The length of the UTF-8 character that starts `text`, or 0 if there is none that XML allows.
std::size_t character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) {
    return 1;
  }
  const std::size_t length = lead >= 0xF0 ? 4 : (lead >= 0xE0 ? 3 : 2);
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) {
    return 0;
  }
  std::uint32_t code = lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    const auto byte = static_cast<unsigned char>(next);
    if ((byte & 0xC0U) != 0x80) {
      return 0;
    }
    code = (code << 6U) | (byte & 0x3FU);
  }
  constexpr std::array<std::uint32_t, 3> least{0x80, 0x800, 0x10000};
  const bool reserved = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF;
  return code >= least[length - 2] && code <= 0x10FFFF && !reserved ? length : 0;
}

}  // namespace

void append_base64(std::string& text, std::string_view bytes) {
  const std::size_t start = text.size();
  text.resize(start + (bytes.size() + 2) / 3 * 4);
  char* out = text.data() + start;
  const auto* in = reinterpret_cast<const unsigned char*>(bytes.data());
  std::size_t left = bytes.size();
  for (; left >= 3; left -= 3, in += 3, out += 4) {
    encode_triple(in, out);
  }
  if (left > 0) {
    std::array<unsigned char, 3> last{};
    std::copy_n(in, left, last.begin());
    encode_triple(last.data(), out);
    std::fill(out + left + 1, out + 4, '=');
  }
}

std::string plain_text(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    if (length == 0) {
      result += "\uFFFD";
    } else if (length == 1 && (text[0] < ' ' || text[0] == '\x7F')) {
      result += ' ';
    } else {
      result += text.substr(0, length);
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string markup_text(std::string_view text) {
  std::string result;
  for (const char c : plain_text(text)) {
    if (std::string_view("<>&\"'").find(c) == std::string_view::npos) {
      result += c;
    } else {
      result += "&#" + std::to_string(c) + ";";
    }
  }
  return result;
}

std::string file_name_part(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::string result;
  while (!text.empty() && result.size() < longest) {
    const std::size_t length = character_length(text);
    const bool safe = length > 1 || text[0] == '-' ||
                      base64_digits.substr(0, 62).find(text[0]) != std::string_view::npos;
    result += safe ? text.substr(0, length) : "_";
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

void FileStems::add(std::string_view prefix, std::string_view name) {
  const std::string number = std::to_string(stems_.size());
  std::string stem = std::string(prefix) + (name.empty() ? number : file_name_part(name));
  while (!taken_.insert(upper_case(stem)).second) {
    stem += "-" + number;
  }
  stems_.push_back(stem);
}

std::string with_commas(std::size_t count) {
  std::string digits = std::to_string(count);
  for (std::size_t place = digits.size(); place > 3; place -= 3) {
    digits.insert(place - 3, ",");
  }
  return digits;
}

}  // namespace betti::io
