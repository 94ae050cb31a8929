#pragma once

#include <doctest/doctest.h>

#include <filesystem>
#include <string>
#include <vector>

#include "tests/geometry/refusal.hpp"
#include "tests/support/scratch_folder.hpp"

namespace betti::testing {

/// Scratch files below a folder with a space and an accent in its name.
class Folder {
 public:
  [[nodiscard]] std::string path(const std::string& name) const { return scratch_ / inner(name); }
  [[nodiscard]] bool has(const std::string& name) const {
    return std::filesystem::exists(path(name));
  }
  std::string write(const std::string& name, const std::string& bytes) const {
    scratch_.write(inner(name), bytes);
    return path(name);
  }

 private:
  static std::string inner(const std::string& name) { return "mes pièces/" + name; }

  support::ScratchFolder scratch_;
};

inline std::string replaced(std::string text, std::string_view old, std::string_view fresh) {
  for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += fresh.size()) {
    text.replace(at, old.size(), fresh);
  }
  return text;
}

/// Latin-1 text as UTF-16 or UTF-32.
inline std::string widened(const std::string& text, int width, bool big_endian, bool mark) {
  std::string bytes;
  const auto put = [&](unsigned code) {
    for (int k = 0; k < width; ++k) {
      bytes += static_cast<char>(code >> 8 * (big_endian ? width - 1 - k : k));
    }
  };
  if (mark) {
    put(0xFEFF);
  }
  for (const char c : text) {
    put(static_cast<unsigned char>(c));
  }
  return bytes;
}

/// ASCII text as other programs save it.
inline std::vector<std::string> saved_otherwise(const std::string& text) {
  const std::string windows = replaced(text, "\n", "\r\n");
  return {windows,
          replaced(text, "\n", "\r"),
          text.substr(0, text.size() - 1),
          "\xEF\xBB\xBF" + windows,
          widened(windows, 2, false, true),
          widened(text, 2, true, true),
          widened(text, 2, false, false),
          widened(text, 4, false, true)};
}

}  // namespace betti::testing
