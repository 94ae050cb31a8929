#include <map>

#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/labels.hpp"
#include "io/mesh/formats/numbers.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

std::optional<ElementKind> medit_element(std::string_view keyword) {
  static const std::map<std::string_view, ElementKind> kinds{
      {"TRIANGLES", {Shape::polygon, 3, {}}},
      {"TRIANGLESP2", {Shape::polygon, 3, "01 12 20"}},
      {"QUADRILATERALS", {Shape::polygon, 4, {}}},
      {"QUADRILATERALSQ2", {Shape::polygon, 4, "01 12 23 30 02"}},
      {"TETRAHEDRA", {Shape::tetrahedron, 4, {}}},
      {"TETRAHEDRAP2", {Shape::tetrahedron, 4, "01 12 20 03 13 23"}},
      {"PYRAMIDS", {Shape::pyramid, 5, {}}},
      {"PRISMS", {Shape::prism, 6, {}}},
      {"PENTAHEDRA", {Shape::prism, 6, {}}},
      {"HEXAHEDRA", {Shape::hexahedron, 8, {}}},
      {"HEXAEDRA", {Shape::hexahedron, 8, {}}}};
  const auto found = kinds.find(keyword);
  return found == kinds.end() ? std::nullopt : std::optional(found->second);
}

class MeditReader {
 public:
  explicit MeditReader(const Scanner& scanner) : scanner_(scanner) {}

  RawMesh read() {
    if (const std::string_view first = word(); upper_case(first) != "MESHVERSIONFORMATTED") {
      scanner_.fail(
          first == "MFEM"
              ? "MFEM's .mesh is not supported. Save it as VTK."
              : "this is not a Medit mesh as text: MeshVersionFormatted does not come first");
    }
    word();
    std::string_view keyword = word();
    while (!keyword.empty() && upper_case(keyword) != "END") {
      keyword = read_section(keyword);
    }
    if (keyword.empty()) {
      raw_.warnings.push_back(std::string(scanner_.name()) +
                              " has no End: make sure that it is complete.");
    }
    add_label_groups({references_}, raw_);
    return std::move(raw_);
  }

 private:
  std::string_view word() {
    std::string_view next = scanner_.word();
    for (; next.starts_with('#'); next = scanner_.word()) {
      scanner_.line();
    }
    return next;
  }
  Id integer() { return scanner_.integer(word()); }

  /// Returns the next keyword.
  std::string_view read_section(std::string_view written) {
    const std::string keyword = upper_case(written);
    if (keyword == "DIMENSION") {
      if (integer() != 3) {
        scanner_.fail("the mesh is not in three dimensions");
      }
    } else if (keyword == "VERTICES") {
      for (Id count = checked_count(integer(), scanner_); count > 0; --count) {
        raw_.nodes.push_back({scanner_.real(word()), scanner_.real(word()), scanner_.real(word())});
        raw_.node_ids.push_back(std::ssize(raw_.nodes));
        integer();
      }
    } else if (const auto kind = medit_element(keyword)) {
      read_elements(*kind);
    } else {
      return pass_over(written);
    }
    return word();
  }

  void read_elements(const ElementKind& kind) {
    std::vector<Id> nodes(kind.node_count());
    for (Id id = 1, count = checked_count(integer(), scanner_); id <= count; ++id) {
      std::ranges::generate(nodes, [&] { return integer(); });
      raw_.add(kind, id, nodes);
      references_.values.push_back(static_cast<double>(integer()));
    }
  }

  std::string_view pass_over(std::string_view keyword) {
    if (parse_real(keyword)) {
      scanner_.fail("the file is damaged: a section has more numbers than it announces");
    }
    for (const char* solid :
         {"TRI", "QUAD", "TET", "PYR", "PRISM", "HEX", "POLY", "BOUNDARYPOLY"}) {
      if (upper_case(keyword).starts_with(solid)) {
        scanner_.fail("the section " + in_quotes(keyword) +
                      " is not supported. Export elements of first order.");
      }
    }
    if (upper_case(keyword).starts_with("EDGES")) {
      raw_.passed_over.insert(printable(keyword));
    }
    if (upper_case(keyword) == "GEOMETRY" || upper_case(keyword) == "IDENTIFIER") {
      word();
      scanner_.line();
    }
    std::string_view next = word();
    while (parse_real(next)) {
      next = word();
    }
    return next;
  }

  Scanner scanner_;
  Labels references_;
  RawMesh raw_;
};

}  // namespace

RawMesh read_medit(Deck& deck) { return MeditReader(deck.open()).read(); }

}  // namespace betti::io
