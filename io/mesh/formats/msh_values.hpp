#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

#include "io/mesh/formats/numbers.hpp"

namespace betti::io {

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
  Id count() { return checked_count(id(), *scanner_); }
  /// A count that is text on a line of its own, also in a binary file.
  Id text_count();
  [[nodiscard]] const MshElementType& element_type(int number) const;

 private:
  Scanner* scanner_;
  bool binary_ = false;
  bool wide_ids_ = false;
  std::endian order_ = std::endian::little;
};

}  // namespace betti::io
