#include "io/mesh/formats/msh_values.hpp"

#include <fmt/format.h>

#include <limits>

#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// Types of one shape, as pairs of Gmsh's number and the count of nodes.
struct MshFamily {
  int dimension;
  ElementKind kind;
  std::vector<std::array<int, 2>> types;
};

std::vector<MshElementType> msh_element_types() {
  // In each family the first order comes first, then two of the second order, or one twice.
  const std::vector<MshFamily> families{
      {0, {}, {{15, 1}}},
      {1, {}, {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}}},
      {2,
       {Shape::polygon, 3, "01 12 20"},
       {{2, 3}, {9, 6}, {9, 6}, {20, 9}, {21, 10}, {22, 12}, {23, 15}, {24, 15}, {25, 21}}},
      {2,
       {Shape::polygon, 4, "01 12 23 30 02"},
       {{3, 4}, {16, 8}, {10, 9}, {36, 16}, {37, 25}, {38, 36}, {39, 12}, {40, 16}, {41, 20}}},
      {3,
       {Shape::tetrahedron, 4, "01 12 20 30 32 31"},
       {{4, 4}, {11, 10}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {137, 16}}},
      {3,
       {Shape::pyramid, 5, "01 03 04 12 14 23 24 34 02"},
       {{7, 5}, {19, 13}, {14, 14}, {118, 30}, {119, 55}}},
      {3,
       {Shape::prism, 6, "01 02 03 12 14 25 34 35 45 04 05 15"},
       {{6, 6}, {18, 15}, {13, 18}, {90, 40}, {91, 75}}},
      {3,
       {Shape::hexahedron, 8, "01 03 04 12 15 23 26 37 45 47 56 67 02 05 07 16 27 46"},
       {{5, 8}, {17, 20}, {12, 27}, {92, 64}, {93, 125}, {99, 32}}}};
  std::vector<MshElementType> types;
  for (const MshFamily& family : families) {
    for (std::size_t k = 0; k < family.types.size(); ++k) {
      ElementKind kind = family.kind;
      kind.middles = k <= 2 ? kind.middles : "";
      types.push_back({family.types[k][0], family.dimension, family.types[k][1], kind});
    }
  }
  return types;
}

}  // namespace

int MshValues::read_format() {
  const std::string_view version = scanner_->word();
  const double number = scanner_->real(version);
  if (!(number >= 2 && number < 3) && number != 4.1) {
    scanner_->fail(fmt::format(
        "MSH version {} is not supported. Save the mesh as MSH 4.1 or 2.2, for example with: gmsh "
        "FILE -save -format msh41 -o NEW.msh",
        number == 4 ? "4.0" : printable(version)));
  }
  binary_ = scanner_->integer(scanner_->word()) != 0;
  const Id data_size = scanner_->integer(scanner_->word());
  wide_ids_ = number > 4 && data_size == 8;
  if (binary_) {
    if (data_size != 8 && (data_size != 4 || number < 4)) {
      scanner_->fail(fmt::format("binary data of size {} is not supported", data_size));
    }
    scanner_->line();
    const auto one = read_binary<std::int32_t>(*scanner_, std::endian::little);
    if (one != 1 && one != 1 << 24) {
      scanner_->fail("the binary data is damaged. Was the file copied as text?");
    }
    order_ = one == 1 ? std::endian::little : std::endian::big;
  }
  return static_cast<int>(number);
}

int MshValues::integer() {
  const Id value = binary_ ? read_binary<std::int32_t>(*scanner_, order_) : id();
  if (value > std::numeric_limits<int>::max() || value < -std::numeric_limits<int>::max()) {
    scanner_->fail(fmt::format("the number {} is out of range", value));
  }
  return static_cast<int>(value);
}

Id MshValues::id() {
  if (!binary_) {
    return scanner_->integer(scanner_->word());
  }
  return wide_ids_ ? read_binary<Id>(*scanner_, order_)
                   : read_binary<std::int32_t>(*scanner_, order_);
}

double MshValues::real() {
  return binary_ ? read_binary<double>(*scanner_, order_) : scanner_->real(scanner_->word());
}

Id MshValues::text_count() {
  const Id value = scanner_->integer(scanner_->word());
  if (binary_) {
    scanner_->line();
  }
  return checked_count(value, *scanner_);
}

const MshElementType& MshValues::element_type(int number) const {
  static const std::vector<MshElementType> types = msh_element_types();
  const auto found = std::ranges::find(types, number, &MshElementType::number);
  if (found == types.end()) {
    scanner_->fail(fmt::format(
        "element type {} is not supported. Mesh with elements of the first or second order.",
        number));
  }
  return *found;
}

}  // namespace betti::io
