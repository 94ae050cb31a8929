#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/labels.hpp"
#include "io/mesh/formats/numbers.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

struct PlyProperty {
  std::string name;
  NumberType type;
  std::optional<NumberType> count_type;  ///< Of a list.
};

struct PlyElement {
  std::string name;
  Id count = 0;
  std::vector<PlyProperty> properties;
};

class PlyReader {
 public:
  explicit PlyReader(const Scanner& scanner) : scanner_(scanner) {}

  RawMesh read() {
    for (const PlyElement& element : read_header()) {
      if (element.name == "vertex") {
        read_vertices(element);
      } else if (element.name == "face") {
        read_faces(element);
      } else if (element.count > 0 && (element.name == "tristrips" ||
                                       element.name == "range_grid" || element.name == "cell")) {
        scanner_.fail("the element " + in_quotes(element.name) +
                      " is not supported. Export faces.");
      } else {
        for (Id i = 0; i < element.count && !element.properties.empty(); ++i) {
          read_record(element, -1);
        }
      }
    }
    if (scanner_.rest().find_first_not_of(std::string_view("\0\x1A \t\r\n", 6)) !=
        std::string::npos) {
      scanner_.fail("the file is damaged: it has more data than it announces");
    }
    judge_coordinates(raw_);
    return std::move(raw_);
  }

 private:
  std::vector<PlyElement> read_header() {
    if (const std::string_view magic = trimmed(scanner_.line()); upper_case(magic) != "PLY") {
      scanner_.fail_expecting("\"ply\"", magic);
    }
    std::vector<PlyElement> elements;
    while (!scanner_.done()) {
      Scanner words({}, scanner_.line());
      const std::string_view keyword = words.word();
      if (keyword == "end_header") {
        return elements;
      }
      if (keyword == "format") {
        read_format(words.word());
      } else if (keyword == "element") {
        const std::string name(words.word());
        elements.push_back({name, checked_count(scanner_.integer(words.word()), scanner_), {}});
      } else if (keyword == "property" && !elements.empty()) {
        elements.back().properties.push_back(read_property(words));
      }
    }
    scanner_.fail_expecting("end_header", {});
  }

  void read_format(std::string_view format) {
    if (format == "binary_little_endian" || format == "binary_big_endian") {
      encoding_ = format == "binary_big_endian" ? std::endian::big : std::endian::little;
    } else if (format != "ascii") {
      scanner_.fail_expecting("ascii, binary_little_endian or binary_big_endian", format);
    }
  }

  PlyProperty read_property(Scanner& words) const {
    PlyProperty property;
    std::string_view type = words.word();
    if (type == "list") {
      property.count_type = NumberType::named(words.word(), scanner_);
      type = words.word();
    }
    property.type = NumberType::named(type, scanner_);
    property.name = words.word();
    return property;
  }

  [[nodiscard]] int place_of(const PlyElement& element, std::string_view start,
                             bool is_list) const {
    const auto found = std::ranges::find_if(element.properties, [&](const PlyProperty& property) {
      return property.count_type.has_value() == is_list &&
             (is_list ? property.name.starts_with(start) : property.name == start);
    });
    if (found == element.properties.end()) {
      scanner_.fail("the element " + element.name + " has no property " + std::string(start));
    }
    return static_cast<int>(found - element.properties.begin());
  }

  /// Fills `scalars_`, and `list_` from the property at `wanted_list`.
  void read_record(const PlyElement& element, int wanted_list) {
    scalars_.assign(element.properties.size(), NAN);
    for (int p = 0; p < std::ssize(element.properties); ++p) {
      const PlyProperty& property = element.properties[p];
      if (!property.count_type) {
        scalars_[p] = property.type.read(scanner_, encoding_);
        continue;
      }
      const Id count = as_index(property.count_type->read(scanner_, encoding_), scanner_);
      const std::vector<double> items = property.type.read(scanner_, encoding_, count);
      if (p == wanted_list) {
        list_.resize(items.size());
        std::ranges::transform(items, list_.begin(),
                               [&](double x) { return as_index(x, scanner_); });
      }
    }
  }

  void read_vertices(const PlyElement& element) {
    const std::array axes{place_of(element, "x", false), place_of(element, "y", false),
                          place_of(element, "z", false)};
    for (Id i = 0; i < element.count; ++i) {
      read_record(element, -1);
      raw_.nodes.push_back({scalars_[axes[0]], scalars_[axes[1]], scalars_[axes[2]]});
    }
  }

  void read_faces(const PlyElement& element) {
    const int corners = place_of(element, "vertex_ind", true);
    std::vector<Labels> labels;
    for (const PlyProperty& property : element.properties) {
      labels.push_back({property.name, {}});
    }
    for (Id i = 0; i < element.count; ++i) {
      read_record(element, corners);
      add_face(raw_, i, list_, scanner_);
      for (std::size_t p = 0; p < labels.size(); ++p) {
        labels[p].values.push_back(scalars_[p]);
      }
    }
    add_label_groups(labels, raw_);
  }

  Scanner scanner_;
  Encoding encoding_;
  std::vector<double> scalars_;
  std::vector<Id> list_;
  RawMesh raw_;
};

}  // namespace

RawMesh read_ply(Deck& deck) {
  return PlyReader(deck.open_unless(deck.raw_bytes().starts_with("ply") &&
                                    deck.raw_bytes().find("format binary") != std::string::npos))
      .read();
}

}  // namespace betti::io
