#include <fmt/format.h>

#include <pugixml.hpp>

#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/vtk_grid.hpp"
#include "io/mesh/formats/vtu_bytes.hpp"
#include "io/mesh/limits.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

std::string_view attribute_of(const pugi::xml_node& node, const char* name,
                              const char* usual = "") {
  return node.attribute(name).as_string(usual);
}

class XmlVtkReader {
 public:
  explicit XmlVtkReader(const Scanner& scanner)
      : file_(scanner), budget_(std::min(max_mesh_bytes, 1000 * scanner.rest().size())) {}

  RawMesh read() {
    parse();
    const pugi::xml_node root = document_.child("VTKFile");
    const std::string type(attribute_of(root, "type"));
    if (type != "UnstructuredGrid" && type != "PolyData") {
      at(root).fail_expecting("a VTKFile of the type UnstructuredGrid or PolyData", type);
    }
    read_packing(root);
    const pugi::xml_node piece = root.child(type.c_str()).child("Piece");
    if (const pugi::xml_node second = piece.next_sibling("Piece")) {
      at(second).fail(
          "a second Piece is not supported. Merge the blocks, and clean them to one grid.");
    }
    VtkGrid grid;
    grid.points = values(piece.child("Points").child("DataArray"), piece);
    check_count(piece, "NumberOfPoints", grid.points.size(), 3);
    if (type == "UnstructuredGrid") {
      grid.blocks.push_back(cells(piece, "Cells"));
      grid.blocks[0].types = named_values(piece.child("Cells"), "types");
    } else {
      for (const char* list : {"Verts", "Lines", "Polys", "Strips"}) {
        const int cell_type = poly_data_types[grid.blocks.size()];
        VtkCells& block = grid.blocks.emplace_back(cells(piece, list));
        block.types.assign(block.ends.size(), cell_type);
      }
    }
    for (const pugi::xml_node& array : piece.child("CellData").children("DataArray")) {
      const std::string_view kind = attribute_of(array, "type");
      if (array.attribute("NumberOfComponents").as_int(1) == 1 && kind != "String" &&
          kind != "Bit") {
        grid.cell_data.push_back({std::string(attribute_of(array, "Name")), values(array, piece)});
      }
    }
    return mesh_of(grid, at(piece));
  }

 private:
  [[nodiscard]] Scanner at_offset(std::ptrdiff_t offset) const {
    Scanner scanner = file_;
    scanner.bytes(std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(scanner.rest())));
    scanner.word();
    return scanner;
  }
  [[nodiscard]] Scanner at(const pugi::xml_node& node) const {
    return at_offset(node.offset_debug());
  }

  /// Appended data is not XML, so the parser gets only what comes before it.
  void parse() {
    const std::string_view all = file_.rest();
    const std::size_t end_of_tag = all.find('>', std::min(all.find("<AppendedData"), all.size()));
    std::string xml(all.substr(0, end_of_tag));
    if (end_of_tag != std::string::npos) {
      xml += xml.ends_with('/') ? "></VTKFile>" : "/></VTKFile>";
      appended_ = all.substr(std::min(all.find('_', end_of_tag), all.size() - 1) + 1);
    }
    const pugi::xml_parse_result result = document_.load_buffer(
        xml.data(), xml.size(), pugi::parse_escapes | pugi::parse_cdata, pugi::encoding_utf8);
    if (result.status == pugi::status_out_of_memory) {
      throw std::bad_alloc();
    }
    if (!result) {
      at_offset(result.offset)
          .fail(fmt::format("the file is truncated, or is not XML ({})", result.description()));
    }
  }

  void read_packing(const pugi::xml_node& root) {
    const std::string_view compressor = attribute_of(root, "compressor");
    if (!compressor.empty() && compressor != "vtkZLibDataCompressor") {
      at(root).fail("the compressor " + in_quotes(compressor) +
                    " is not supported. Save with zlib, or none.");
    }
    packing_ = {
        attribute_of(root, "byte_order") == "BigEndian" ? std::endian::big : std::endian::little,
        NumberType::named(attribute_of(root, "header_type", "UInt32"), at(root)),
        !compressor.empty()};
    is_appended_base64_ = attribute_of(root.child("AppendedData"), "encoding") == "base64";
  }

  void check_count(const pugi::xml_node& piece, const std::string& key, std::size_t values,
                   std::size_t each) const {
    const std::size_t count = piece.attribute(key.c_str()).as_uint();
    if (values != each * count) {
      at(piece).fail(fmt::format("the file is damaged: {} is {}, but it has {} values for them",
                                 key, count, values));
    }
  }

  VtkCells cells(const pugi::xml_node& piece, const std::string& list) {
    const std::string key = "NumberOf" + list;
    if (piece.attribute(key.c_str()).as_uint() == 0 && list != "Cells") {
      return {};
    }
    const pugi::xml_node node = piece.child(list.c_str());
    VtkCells block{named_values(node, "connectivity"), named_values(node, "offsets"), {}};
    check_count(piece, key, block.ends.size(), 1);
    return block;
  }

  std::vector<double> named_values(const pugi::xml_node& parent, const char* name) {
    return values(parent.find_child_by_attribute("DataArray", "Name", name), parent);
  }

  std::vector<double> values(const pugi::xml_node& array, const pugi::xml_node& parent) {
    if (!array) {
      at(parent).fail(
          "the file lacks its points, or the connectivity, offsets or types of its cells");
    }
    const Scanner place = at(array);
    const std::string_view format = attribute_of(array, "format");
    const NumberType type = NumberType::named(attribute_of(array, "type"), place);
    std::vector<double> numbers;
    if (format == "ascii") {
      Scanner words({}, array.child_value());
      for (std::string_view word = words.word(); !word.empty(); word = words.word()) {
        numbers.push_back(place.real(word));
      }
      return numbers;
    }
    if (format != "binary" && format != "appended") {
      place.fail_expecting("the format ascii, binary or appended", format);
    }
    const std::size_t offset =
        std::min<std::size_t>(array.attribute("offset").as_ullong(), appended_.size());
    const std::string bytes =
        format == "binary" ? unpack_vtu_array(array.child_value(), true, packing_, budget_, place)
                           : unpack_vtu_array(appended_.substr(offset), is_appended_base64_,
                                              packing_, budget_, place);
    Scanner scanner({}, bytes);
    return type.read(scanner, packing_.order, static_cast<Id>(bytes.size() / type.bytes));
  }

  Scanner file_;
  std::size_t budget_;
  pugi::xml_document document_;
  std::string_view appended_;
  bool is_appended_base64_ = false;
  VtuPacking packing_;
};

}  // namespace

RawMesh read_vtu(Deck& deck) {
  return XmlVtkReader(deck.open_unless(deck.raw_bytes().find("<AppendedData") != std::string::npos))
      .read();
}

}  // namespace betti::io
