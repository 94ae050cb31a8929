#pragma once

#include <string>
#include <string_view>

namespace betti::io {

/// Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8. Other bytes stay as they are.
std::string decode_unicode(std::string bytes);

/// Turns CR LF and CR into LF.
std::string with_line_feeds(std::string_view text);

void append_utf8(std::string& text, char32_t code);

bool is_utf8(std::string_view text);

/// The text itself if it is UTF-8; otherwise it is taken for Windows-1252.
std::string as_utf8(std::string_view text);

/// Joins letters with the accents that follow them as separate characters, as on macOS (NFC).
std::string with_joined_accents(std::string_view text);

/// Text from a user's file, made fit for a message: UTF-8, short, and without control characters.
std::string printable(std::string_view text, std::size_t max_length = 80);

std::string in_quotes(std::string_view text);

/// These know ASCII alone, so that no locale changes them.
constexpr bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
std::string upper_case(std::string_view text);
std::string_view trimmed(std::string_view text);
/// Trimmed, and without a pair of single or double quotes around it.
std::string_view unquoted(std::string_view text);

}  // namespace betti::io
