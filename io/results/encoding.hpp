#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace betti::io {

template <class T>
std::string_view bytes_of(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

template <class T>
std::string_view bytes_of(const std::vector<T>& values) {
  return bytes_of(std::span<const T>(values));
}

void append_base64(std::string& text, std::string_view bytes);

/// Valid UTF-8 on one line: each stray byte becomes U+FFFD, and each control character a space.
std::string plain_text(std::string_view text);

/// Plain text that is safe in the content and the attributes of XML and HTML.
std::string markup_text(std::string_view text);

/// A short part of a file name: letters, digits, '-' and '_'.
std::string file_name_part(std::string_view text);

/// Stems of file names that differ, even where letter case is ignored.
class FileStems {
 public:
  /// Its position among the stems stands in for an empty name, and tells equal ones apart.
  void add(std::string_view prefix, std::string_view name);
  [[nodiscard]] const std::vector<std::string>& all() const { return stems_; }

 private:
  std::vector<std::string> stems_;
  std::set<std::string> taken_;
};

/// 16824 becomes "16,824", in any locale.
std::string with_commas(std::size_t count);

}  // namespace betti::io
