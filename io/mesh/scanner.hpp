#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace betti::io {

/// The whole text as a number, in any locale. A Fortran exponent "1.5D3" is one too.
std::optional<double> parse_real(std::string_view text);
std::optional<std::int64_t> parse_integer(std::string_view text);

/// The trimmed pieces between commas that stand outside double quotes.
std::vector<std::string_view> split_at_commas(std::string_view line);

/// Counted from 1. Lines end in LF, CR LF or CR.
std::size_t line_number_at(std::string_view text, std::size_t offset);

/// Walks through a file in memory, whose name and bytes must outlive it. What it cannot deliver, it
/// refuses with an InputError that names the file and the line.
class Scanner {
 public:
  Scanner(std::string_view name, std::string_view bytes) : name_(name), bytes_(bytes) {}

  [[nodiscard]] std::string_view name() const { return name_; }
  [[nodiscard]] bool done() const { return at_ == bytes_.size(); }
  [[nodiscard]] std::string_view rest() const { return bytes_.substr(at_); }
  /// Whether it has come to the end of a file whose last line does not end.
  [[nodiscard]] bool cut_short() const;

  /// The rest of the current line, without its end.
  std::string_view line();
  /// The next run without white space; empty at the end of the file.
  std::string_view word();
  std::string_view bytes(std::size_t count);
  /// Moves past the next occurrence of `text`, if there is one.
  bool skip_past(std::string_view text);

  [[nodiscard]] double real(std::string_view text) const;
  [[nodiscard]] std::int64_t integer(std::string_view text) const;

  /// Refuses the file at what was read last.
  [[noreturn]] void fail(std::string_view cause) const;
  [[noreturn]] void fail_expecting(std::string_view wanted, std::string_view found) const;

 private:
  std::string_view name_;
  std::string_view bytes_;
  std::size_t at_ = 0;
  std::size_t last_ = 0;
  bool binary_ = false;
};

}  // namespace betti::io
