#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string_view>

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

struct MshElementType {
  int number;
  int dimension;
  int nodes;
  ElementKind kind;
};

/// The numbers of an MSH file, be they text or binary.
class MshValues {
 public:
  explicit MshValues(Scanner& scanner) : scanner_(&scanner) {}

  /// Reads the body of $MeshFormat, and returns the major version: 2 or 4.
  int read_format();
  [[nodiscard]] bool binary() const { return binary_; }

  int integer();
  /// A node's or an element's number.
  Id id();
  double real();
  Vec3 point() { return {real(), real(), real()}; }
  /// How many things follow; refused if the rest of the file cannot hold them.
  Id count() { return checked_count(id()); }
  /// A count that is text on a line of its own, also in a binary file.
  Id text_count();
  [[nodiscard]] const MshElementType& element_type(int number) const;

 private:
  [[nodiscard]] Id checked_count(Id count) const;

  Scanner* scanner_;
  bool binary_ = false;
  bool wide_ids_ = false;
  std::endian order_ = std::endian::little;
};

}  // namespace betti::io
