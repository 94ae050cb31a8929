#include <fmt/format.h>

#include <map>
#include <set>
#include <utility>

#include "io/mesh/formats/formats.hpp"
#include "io/mesh/formats/msh_values.hpp"
#include "io/mesh/text.hpp"

namespace betti::io {
namespace {

class MshReader {
 public:
  explicit MshReader(const Scanner& scanner) : scanner_(scanner), values_(scanner_) {}

  RawMesh read() {
    for (std::string_view word = scanner_.word(); !word.empty(); word = scanner_.word()) {
      if (version_ == 0 && word.starts_with('(')) {
        scanner_.fail(
            "this is a mesh of Fluent, not of Gmsh, and is not supported. Export it as STL, or as "
            "an Abaqus or Nastran deck.");
      }
      if (version_ == 0 && word != "$MeshFormat" && word != "$Comments") {
        scanner_.fail(word == "$NOD" ? "MSH version 1 is not supported. Save as MSH 4.1 or 2.2."
                                     : "this is not a Gmsh mesh: $MeshFormat does not come first");
      }
      if (word.starts_with('$')) {
        read_section(word.substr(1));
      }
    }
    if (!has_elements_) {
      scanner_.fail("the file is empty or truncated: it has no $Elements");
    }
    if (partitions_with_elements_.size() == 1 && partition_count_ > 1) {
      scanner_.fail(
          fmt::format("the file holds only one of {} partitions. Save the mesh as one "
                      "file (Mesh.PartitionSplitMeshFiles = 0).",
                      partition_count_));
    }
    for (auto& [key, group] : groups_) {
      raw_.groups.push_back(std::move(group));
    }
    return std::move(raw_);
  }

 private:
  using Key = std::pair<int, int>;  ///< A dimension and a tag.

  struct Entity {
    int face = 0;
    std::vector<int> physicals;
    std::vector<int> partitions;
  };

  void read_section(std::string_view name) {
    const std::string end = "$End" + std::string(name);
    if (values_.binary()) {
      scanner_.line();
    }
    if (name == "MeshFormat") {
      version_ = values_.read_format();
    } else if (name == "PhysicalNames") {
      read_names();
    } else if (version_ == 4 && (name == "Entities" || name == "PartitionedEntities")) {
      read_entities(name != "Entities");
    } else if (name == "Nodes" || name == "ParametricNodes") {
      version_ == 4 ? read_nodes_4() : read_nodes_2(name != "Nodes");
    } else if (name == "Elements") {
      version_ == 4 ? read_elements_4() : read_elements_2();
      has_elements_ = true;
    } else {
      if (!scanner_.skip_past(end)) {
        scanner_.fail("the file is truncated: " + printable(end) + " is missing");
      }
      return;
    }
    if (const std::string_view word = scanner_.word(); word != end) {
      scanner_.fail_expecting(end, word);
    }
  }

  RawGroup& group(int dimension, int number) {
    const auto [entry, is_new] = groups_.try_emplace({dimension, number});
    if (is_new) {
      constexpr std::array<const char*, 4> reasons{"is a group of points", "is a group of lines",
                                                   "", "is a group of volumes"};
      entry->second.group.number = number;
      entry->second.group.why_empty = reasons[std::clamp(dimension, 0, 3)];
    }
    return entry->second;
  }

  void read_names() {
    MshValues text(scanner_);
    for (Id count = text.count(); count > 0; --count) {
      const int dimension = text.integer();
      const int number = std::abs(text.integer());
      group(dimension, number).group.name = as_utf8(unquoted(scanner_.line()));
    }
  }

  std::vector<int> read_tags() {
    std::vector<int> tags;
    for (Id count = values_.count(); count > 0; --count) {
      tags.push_back(std::abs(values_.integer()));
    }
    std::ranges::sort(tags);
    tags.erase(std::unique(tags.begin(), tags.end()), tags.end());
    return tags;
  }

  void skip_reals(int count) {
    // They are not parsed: the box of an empty entity may be past the range of a double.
    for (int k = 0; k < std::min(count, 6); ++k) {
      values_.binary() ? scanner_.bytes(sizeof(double)) : scanner_.word();
    }
  }

  void read_entities(bool partitioned) {
    if (partitioned) {
      partition_count_ = values_.id();
      for (Id ghost_values = 2 * values_.count(); ghost_values > 0; --ghost_values) {
        values_.integer();
      }
    }
    const std::array<Id, 4> counts{values_.count(), values_.count(), values_.count(),
                                   values_.count()};
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (Id i = 0; i < counts[dimension]; ++i) {
        read_entity(dimension, partitioned);
      }
    }
  }

  void read_entity(int dimension, bool partitioned) {
    const int tag = values_.integer();
    Entity entity{tag, {}, {}};
    int parent_dimension = dimension;
    if (partitioned) {
      parent_dimension = values_.integer();
      entity.face = values_.integer();
      entity.partitions = read_tags();
    }
    skip_reals(dimension == 0 ? 3 : 6);
    entity.physicals = read_tags();
    if (dimension > 0) {
      read_tags();
    }
    // The wall between two partitions of a volume carries that volume's tags.
    entities_[{dimension, tag}] = parent_dimension == dimension ? entity : Entity{};
  }

  void read_nodes_2(bool parametric) {
    for (Id count = values_.text_count(); count > 0; --count) {
      raw_.node_ids.push_back(values_.id());
      raw_.nodes.push_back(values_.point());
      if (parametric) {
        const int dimension = values_.integer();
        values_.integer();
        skip_reals(dimension < 3 ? dimension : 0);
      }
    }
  }

  /// The head of $Nodes and $Elements: the blocks, the entries, and the least and greatest id.
  Id read_block_count() {
    const Id blocks = values_.count();
    values_.count();
    values_.id();
    values_.id();
    return blocks;
  }

  void read_nodes_4() {
    for (Id blocks = read_block_count(); blocks > 0; --blocks) {
      const int dimension = values_.integer();
      values_.integer();
      const bool parametric = values_.integer() != 0;
      const Id count = values_.count();
      for (Id i = 0; i < count; ++i) {
        raw_.node_ids.push_back(values_.id());
      }
      for (Id i = 0; i < count; ++i) {
        raw_.nodes.push_back(values_.point());
        skip_reals(parametric ? dimension : 0);
      }
    }
  }

  void read_element(const MshElementType& type, Id id, int face, std::span<const int> physicals) {
    nodes_.resize(type.nodes);
    for (Id& node : nodes_) {
      node = values_.id();
    }
    const int element = type.dimension >= 2 ? raw_.add(type.kind, id, nodes_, face) : -1;
    for (const int physical : physicals) {
      RawGroup& owner = group(type.dimension, physical);
      if (type.dimension == 2) {
        owner.facets.push_back({element, 0});
      } else if (type.dimension == 3) {
        owner.solids.push_back(element);
      }
    }
  }

  void read_element_2(const MshElementType& type, Id id, int tag_count) {
    std::array<int, 2> physical_and_face{};
    for (int k = 0; k < tag_count; ++k) {
      const int tag = std::abs(values_.integer());
      if (k < 2) {
        physical_and_face[k] = tag;
      }
    }
    const auto [physical, face] = physical_and_face;
    read_element(type, id, face, std::span(&physical, physical == 0 ? 0 : 1));
  }

  void read_elements_2() {
    for (Id count = values_.text_count(); count > 0;) {
      const Id text_id = values_.binary() ? 0 : values_.id();
      const MshElementType& type = values_.element_type(values_.integer());
      const Id run = values_.binary() ? values_.count() : 1;
      const int tag_count = values_.integer();
      for (Id i = 0; i < run; ++i) {
        read_element_2(type, values_.binary() ? values_.id() : text_id, tag_count);
      }
      count -= run;
    }
  }

  void read_elements_4() {
    for (Id blocks = read_block_count(); blocks > 0; --blocks) {
      const Key key{values_.integer(), values_.integer()};
      const Entity& entity = entities_.try_emplace(key, Entity{key.second, {}, {}}).first->second;
      const MshElementType& type = values_.element_type(values_.integer());
      const Id count = values_.count();
      for (Id i = 0; i < count; ++i) {
        read_element(type, values_.id(), entity.face, entity.physicals);
      }
      if (count > 0 && entity.partitions.size() == 1) {
        partitions_with_elements_.insert(entity.partitions[0]);
      }
    }
  }

  Scanner scanner_;
  MshValues values_;
  int version_ = 0;
  bool has_elements_ = false;
  Id partition_count_ = 0;
  std::set<int> partitions_with_elements_;
  std::map<Key, Entity> entities_;
  std::map<Key, RawGroup> groups_;
  std::vector<Id> nodes_;
  RawMesh raw_;
};

}  // namespace

RawMesh read_msh(Deck& deck) { return MshReader(deck.open()).read(); }

}  // namespace betti::io
