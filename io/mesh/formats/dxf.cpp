#include <charconv>
#include <map>
#include <set>

#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/numbers.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

/// The pairs of a code and a value from one code 0 to the next. Of a repeated code, the first.
struct DxfRecord {
  std::string type;
  Scanner start;
  std::map<Id, std::string_view> values;

  [[nodiscard]] std::string_view text(Id code) const {
    const auto found = values.find(code);
    return found == values.end() ? "" : found->second;
  }
  [[nodiscard]] Id integer(Id code) const {
    return values.contains(code) ? start.integer(text(code)) : 0;
  }

  /// Whether it may be a part of a surface.
  [[nodiscard]] bool has_faces() const {
    constexpr Id polygon_or_polyface_mesh = 16 | 64;
    return type == "3DFACE" || type == "MESH" || type == "3DSOLID" || type == "BODY" ||
           type == "REGION" || type.ends_with("SURFACE") ||
           (type == "POLYLINE" && (integer(70) & polygon_or_polyface_mesh) != 0);
  }
};

/// Before AutoCAD 2007, a character outside the code page is written as in "\U+041E".
std::string dxf_name(std::string_view bytes) {
  const std::string text = as_utf8(bytes);
  std::string name;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned code = 0;
    if (text.compare(at, 3, "\\U+") == 0 && at + 7 <= text.size() &&
        std::from_chars(&text[at + 3], &text[at + 7], code, 16).ptr == &text[at + 7]) {
      append_utf8(name, code);
      at += 6;
    } else {
      name += text[at];
    }
  }
  return name;
}

class DxfReader {
 public:
  explicit DxfReader(const Scanner& scanner) : scanner_(scanner) {}

  RawMesh read() {
    if (scanner_.rest().starts_with("AutoCAD Binary DXF")) {
      scanner_.fail("binary DXF is not supported. Save it as text.");
    }
    DxfRecord record{{}, scanner_, {}};
    while (record.type != "EOF") {
      const std::string_view code = trimmed(scanner_.line());
      const auto number = parse_integer(code);
      if (!number || scanner_.done()) {
        scanner_.fail_expecting("a group code of DXF and its value, or EOF", code);
      }
      const std::string_view value = trimmed(scanner_.line());
      if (*number == 0) {
        take(record);
        record = {upper_case(value), scanner_, {}};
      } else {
        record.values.try_emplace(*number, value);
      }
    }
    for (auto& [name, layer] : layers_) {
      if (hidden_layers_.contains(name)) {
        raw_.warnings.push_back("The layer " + in_quotes(layer.group.name) +
                                " is frozen or off, but its faces are part of the mesh. Delete "
                                "them if they are not meant.");
      }
      raw_.groups.push_back(std::move(layer));
    }
    judge_coordinates(raw_, commas_);
    return std::move(raw_);
  }

 private:
  void take(const DxfRecord& record) {
    const bool is_on_paper = record.text(67) == "1";
    if (record.type == "SECTION" || record.type == "ENDSEC") {
      section_ = upper_case(record.text(2));
    } else if (record.type == "LAYER") {
      // It is off if its colour is negative.
      if ((record.integer(70) & 1) != 0 || record.integer(62) < 0) {
        hidden_layers_.insert(upper_case(record.text(2)));
      }
    } else if (section_ == "BLOCKS") {
      take_in_block(record);
    } else if (section_ != "ENTITIES" || is_on_paper) {
      return;
    } else if (record.type == "3DFACE") {
      take_face(record);
    } else if (record.has_faces() || (record.type == "INSERT" &&
                                      blocks_with_faces_.contains(upper_case(record.text(2))))) {
      record.start.fail(
          "the entity " + printable(record.type) +
          " is not supported. Explode it into 3DFACE entities, or export STL or STEP.");
    } else {
      raw_.passed_over.insert(printable(record.type));
    }
  }

  void take_in_block(const DxfRecord& record) {
    if (record.type == "BLOCK") {
      block_ = upper_case(record.text(2));
    } else if (record.type == "INSERT") {
      const std::string inserted = upper_case(record.text(2));
      inserters_.emplace(inserted, block_);
      if (blocks_with_faces_.contains(inserted)) {
        give_faces(block_);
      }
    } else if (record.has_faces()) {
      give_faces(block_);
    }
  }

  /// To a block, and to all that insert it.
  void give_faces(const std::string& block) {
    for (std::vector pending{block}; !pending.empty();) {
      const std::string next = std::move(pending.back());
      pending.pop_back();
      if (blocks_with_faces_.insert(next).second) {
        for (auto [entry, end] = inserters_.equal_range(next); entry != end; ++entry) {
          pending.push_back(entry->second);
        }
      }
    }
  }

  void take_face(const DxfRecord& record) {
    std::vector<Id> corners;
    for (int k = 0; k < 3 || (k == 3 && record.values.contains(13)); ++k) {
      const std::string_view z = record.values.contains(30 + k) ? record.text(30 + k) : "0";
      const std::string text = std::string(record.text(10 + k)) + ' ' +
                               std::string(record.text(20 + k)) + ' ' + std::string(z);
      Scanner words({}, text);
      const Vec3 point = read_point(words, record.start, commas_);
      // A triangle repeats its third corner.
      if (k < 3 || point != raw_.nodes.back()) {
        corners.push_back(std::ssize(raw_.nodes));
        raw_.nodes.push_back(point);
      }
    }
    const std::string_view name = record.values.contains(8) ? record.text(8) : "0";
    RawGroup& layer = layers_[upper_case(name)];
    layer.group.name = dxf_name(name);
    layer.group.any_case = true;
    layer.add(raw_, add_face(raw_, std::ssize(raw_.elements) + 1, corners, record.start));
  }

  Scanner scanner_;
  std::string section_;
  std::string block_;
  std::set<std::string> blocks_with_faces_, hidden_layers_;
  std::multimap<std::string, std::string> inserters_;  ///< Of each block.
  int commas_ = 0;
  std::map<std::string, RawGroup> layers_;
  RawMesh raw_;
};

}  // namespace

RawMesh read_dxf(Deck& deck) { return DxfReader(deck.open()).read(); }

}  // namespace betti::io
