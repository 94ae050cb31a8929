#include <charconv>
#include <map>

#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/numbers.hpp"
#include "io/mesh/formats/vtk_grid.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// A legacy file escapes the bytes of a name as URLs do: "%20" is a space.
std::string vtk_name(std::string_view word) {
  std::string name;
  for (const char *at = word.data(), *end = at + word.size(); at < end; ++at) {
    unsigned char byte = 0;
    const bool is_escape =
        *at == '%' && end - at > 2 && std::from_chars(at + 1, at + 3, byte, 16).ptr == at + 3;
    name += is_escape ? static_cast<char>(byte) : *at;
    at += is_escape ? 2 : 0;
  }
  return name;
}

class LegacyVtkReader {
 public:
  explicit LegacyVtkReader(const Scanner& scanner) : scanner_(scanner) {}

  RawMesh read() {
    read_header();
    for (std::string word = keyword(); !word.empty() && word != "\x1A"; word = keyword()) {
      read_section(word);
    }
    return mesh_of(grid_, scanner_);
  }

 private:
  std::string keyword() { return upper_case(scanner_.word()); }
  [[nodiscard]] bool comes_next(std::string_view word) const {
    Scanner ahead = scanner_;
    return upper_case(ahead.word()) == word;
  }

  void read_header() {
    if (upper_case(scanner_.line()).find("VTK") == std::string::npos) {
      scanner_.fail("this is not a legacy VTK file: \"# vtk DataFile\" does not come first");
    }
    scanner_.line();
    const std::string format = keyword();
    if (format != "ASCII" && format != "BINARY") {
      scanner_.fail_expecting("ASCII or BINARY", format);
    }
    encoding_ = format == "ASCII" ? Encoding() : std::endian::big;
    grid_.blocks.resize(poly_data_types.size());
  }

  /// In text, each is a line. In binary, its length comes first, in 8, 4, 2 or 1 bytes as the two
  /// highest bits say.
  void skip_strings(Id count, bool as_text) {
    scanner_.line();
    for (count = checked_count(count, scanner_); count > 0; --count) {
      if (as_text) {
        scanner_.line();
        continue;
      }
      const auto first = static_cast<unsigned char>(scanner_.bytes(1)[0]);
      std::size_t length = first & 0x3F;
      for (const char byte : scanner_.bytes((8U >> (first >> 6)) - 1)) {
        length = length << 8 | static_cast<unsigned char>(byte);
      }
      scanner_.bytes(length);
    }
  }

  /// They start on the next line. Strings and bits are passed over.
  std::vector<double> values(std::string_view type, Id tuples, Id components = 1) {
    const std::string kind = upper_case(type);
    if (kind == "STRING" || kind == "UTF8_STRING" || kind == "VARIANT") {
      skip_strings(checked_count(tuples, scanner_) * checked_count(components, scanner_),
                   !encoding_ || kind == "VARIANT");
      return {};
    }
    if (kind == "BIT") {
      const Id bits =
          as_index(static_cast<double>(tuples) * static_cast<double>(components), scanner_);
      values("unsigned_char", encoding_ ? (bits + 7) / 8 : bits);
      return {};
    }
    const NumberType number = NumberType::named(type, scanner_);
    if (encoding_) {
      scanner_.line();
    }
    return number.read(scanner_, encoding_,
                       checked_count(tuples, scanner_) * checked_count(components, scanner_));
  }

  void read_section(const std::string& name) {
    constexpr std::array lists{"VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS"};
    if (name == "DATASET") {
      if (const std::string kind = keyword(); kind != "UNSTRUCTURED_GRID" && kind != "POLYDATA") {
        scanner_.fail("the dataset " + in_quotes(kind) +
                      " is not supported. Save it as an unstructured grid.");
      }
    } else if (name == "POINTS") {
      const Id count = read_count(scanner_);
      grid_.points = values(scanner_.word(), count, 3);
    } else if (name == "CELLS") {
      grid_.blocks[0] = read_cells();
    } else if (name == "CELL_TYPES") {
      grid_.blocks[0].types = values("int", read_count(scanner_));
    } else if (const auto* list = std::ranges::find(lists, name); list != lists.end()) {
      VtkCells& block = grid_.blocks[list - lists.begin()] = read_cells();
      block.types.assign(block.ends.size(), poly_data_types[list - lists.begin()]);
    } else if (name == "POINT_DATA" || name == "CELL_DATA") {
      tuples_ = scanner_.integer(scanner_.word());
      in_cell_data_ = name == "CELL_DATA";
    } else if (name == "METADATA") {
      skip_metadata();
    } else if (name == "FIELD") {
      read_field();
    } else {
      read_attribute(name);
    }
  }

  VtkCells read_cells() {
    const Id count = read_count(scanner_);
    const Id size = read_count(scanner_);
    VtkCells cells;
    if (comes_next("OFFSETS")) {
      scanner_.word();
      cells.ends = values(scanner_.word(), count);
      cells.ends.erase(cells.ends.begin(), cells.ends.begin() + std::min<Id>(count, 1));
      if (const std::string word = keyword(); word != "CONNECTIVITY") {
        scanner_.fail_expecting("CONNECTIVITY", word);
      }
      cells.connectivity = values(scanner_.word(), size);
      return cells;
    }
    const std::vector<double> list = values("int", size);
    for (auto next = list.begin(); next != list.end();) {
      const Id points = as_index(*next++, scanner_);
      if (points > list.end() - next) {
        scanner_.fail("the file is damaged: the last cell runs past the end of its list");
      }
      cells.connectivity.insert(cells.connectivity.end(), next, next + points);
      cells.ends.push_back(static_cast<double>(cells.connectivity.size()));
      next += points;
    }
    return cells;
  }

  void skip_metadata() {
    scanner_.line();
    while (!trimmed(scanner_.line()).empty()) {
    }
  }

  void keep(std::string_view name, Id components, std::vector<double> data,
            bool may_be_colour = false) {
    if (in_cell_data_ && components == 1 && !data.empty()) {
      grid_.cell_data.push_back({vtk_name(name), std::move(data), may_be_colour});
    }
  }

  void read_field() {
    scanner_.word();
    for (Id arrays = read_count(scanner_); arrays > 0; --arrays) {
      if (comes_next("METADATA")) {
        scanner_.word();
        skip_metadata();
      }
      const std::string_view name = scanner_.word();
      if (name == "NULL_ARRAY") {
        continue;
      }
      const Id components = read_count(scanner_);
      const Id tuples = read_count(scanner_);
      keep(name, components, values(scanner_.word(), tuples, components));
    }
  }

  void read_attribute(const std::string& kind) {
    static const std::map<std::string_view, int> widths{
        {"VECTORS", 3},    {"NORMALS", 3},      {"TENSORS", 9},   {"TENSORS6", 6},
        {"GLOBAL_IDS", 1}, {"PEDIGREE_IDS", 1}, {"EDGE_FLAGS", 1}};
    const std::string_view name = scanner_.word();
    const char* colour = encoding_ ? "unsigned_char" : "float";
    if (kind == "SCALARS") {
      const std::string_view type = scanner_.word();
      const Id components = comes_next("LOOKUP_TABLE") ? 1 : read_count(scanner_);
      if (const std::string word = keyword(); word != "LOOKUP_TABLE") {
        scanner_.fail_expecting("LOOKUP_TABLE", word);
      }
      scanner_.word();
      keep(name, components, values(type, tuples_, components));
    } else if (kind == "COLOR_SCALARS") {
      // VTK writes any scalars of one byte so, in text as shares of 255.
      const Id components = read_count(scanner_);
      std::vector<double> bytes = values(colour, tuples_, components);
      for (double& byte : bytes) {
        byte = encoding_ ? byte : std::round(255 * byte);
      }
      keep(name, components, std::move(bytes), true);
    } else if (kind == "LOOKUP_TABLE") {
      values(colour, read_count(scanner_), 4);
    } else if (kind == "TEXTURE_COORDINATES") {
      const Id components = read_count(scanner_);
      values(scanner_.word(), tuples_, components);
    } else if (widths.contains(kind)) {
      values(scanner_.word(), tuples_, widths.at(kind));
    } else {
      scanner_.fail_expecting("a keyword of VTK", kind);
    }
  }

  Scanner scanner_;
  Encoding encoding_;
  Id tuples_ = 0;
  bool in_cell_data_ = false;
  VtkGrid grid_;
};

}  // namespace

RawMesh read_vtk(Deck& deck) {
  const std::string_view head = deck.raw_bytes().substr(0, 1024);
  return LegacyVtkReader(deck.open_unless(upper_case(head).find("\nBINARY") != std::string::npos))
      .read();
}

}  // namespace betti::io
