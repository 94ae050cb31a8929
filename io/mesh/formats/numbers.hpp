#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "io/mesh/raw_mesh.hpp"
#include "io/mesh/scanner.hpp"

namespace betti::io {

template <class Number>
Number read_binary(Scanner& scanner, std::endian order) {
  std::array<char, sizeof(Number)> bytes{};
  std::ranges::copy(scanner.bytes(bytes.size()), bytes.begin());
  if (order != std::endian::native) {
    std::ranges::reverse(bytes);
  }
  return std::bit_cast<Number>(bytes);
}

/// The order of a number's bytes; empty for text.
using Encoding = std::optional<std::endian>;

/// A type of number, as PLY and VTK name them.
struct NumberType {
  std::size_t bytes = 0;
  double (*decode)(Scanner&, std::endian) = nullptr;

  /// Refuses a name that it does not know.
  static NumberType named(std::string_view name, const Scanner& at);

  double read(Scanner& scanner, Encoding encoding) const {
    return encoding ? decode(scanner, *encoding) : scanner.real(scanner.word());
  }
  [[nodiscard]] std::vector<double> read(Scanner& scanner, Encoding encoding, Id count) const;
};

/// Refuses a number that is negative or not whole.
Id as_index(double number, const Scanner& at);

/// Refuses a count of things that the rest of the file cannot hold, at a byte each.
Id checked_count(Id count, const Scanner& at);
/// The next word, as such a count.
inline Id read_count(Scanner& scanner) {
  return checked_count(scanner.integer(scanner.word()), scanner);
}

/// "1.5-3" is 0.0015.
double fortran_real(std::string_view text, const Scanner& at);

/// Reads three words, which may have decimal commas. It counts those in `commas`.
Vec3 read_point(Scanner& words, const Scanner& at, int& commas);

/// Lists the decimal commas among the repairs, and warns if the nodes have lost their shape to
/// 32-bit numbers or seven digits, as happens far from the origin.
void judge_coordinates(RawMesh& raw, int commas = 0);

}  // namespace betti::io
