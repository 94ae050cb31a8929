#include "io/mesh/raw_mesh.hpp"

#include <fmt/format.h>

#include <utility>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::io {
namespace {

/// The id as the file spells it.
Id shown_id(Id id) { return id % instance_id_stride; }

/// Finds a node by its id: in a table if the ids are dense, else by bisection.
class NodeIndex {
 public:
  explicit NodeIndex(const RawMesh& raw) {
    const auto count = static_cast<int>(raw.nodes.size());
    const Id table_size = 4 * Id{count} + 1;
    table_.assign(table_size, -1);
    for (int node = count - 1; node >= 0; --node) {
      const Id id = raw.node_ids.empty() ? node : raw.node_ids[node];
      if (id >= 0 && id < table_size) {
        table_[id] = node;
      } else {
        sparse_.emplace_back(id, node);
      }
    }
    std::ranges::sort(sparse_);
  }

  /// The first node with this id, or -1.
  [[nodiscard]] int find(Id id) const {
    if (id >= 0 && id < std::ssize(table_)) {
      return table_[id];
    }
    const auto found = std::ranges::lower_bound(sparse_, std::pair(id, 0));
    return found != sparse_.end() && found->first == id ? found->second : -1;
  }

 private:
  std::vector<int> table_;
  std::vector<std::pair<Id, int>> sparse_;
};

void check_ids_are_unique(const RawMesh& raw, const NodeIndex& index) {
  for (int node = 0; node < std::ssize(raw.node_ids); ++node) {
    const int first = index.find(raw.node_ids[node]);
    if (first != node && raw.nodes[first] != raw.nodes[node]) {
      throw geometry::InputError(
          fmt::format("node {} is defined twice, at {} and at {}", shown_id(raw.node_ids[node]),
                      describe(raw.nodes[first]), describe(raw.nodes[node])));
    }
  }
}

}  // namespace

std::span<const std::string_view> sides_of(Shape shape) {
  static constexpr std::string_view tetrahedron[] = {"012", "031", "132", "230"};
  static constexpr std::string_view pyramid[] = {"0123", "041", "142", "243", "340"};
  static constexpr std::string_view prism[] = {"012", "354", "0341", "1452", "2530"};
  static constexpr std::string_view hexahedron[] = {"0123", "4765", "0451", "1562", "2673", "3740"};
  switch (shape) {
    case Shape::tetrahedron:
      return tetrahedron;
    case Shape::pyramid:
      return pyramid;
    case Shape::prism:
      return prism;
    case Shape::hexahedron:
      return hexahedron;
    case Shape::polygon:
      break;
  }
  return {};
}

int RawMesh::add(const ElementKind& kind, Id id, std::span<const Id> element_nodes, int face) {
  elements.push_back({id, corners.size(), kind.corners, face, kind.shape});
  corners.insert(corners.end(), element_nodes.begin(), element_nodes.begin() + kind.corners);
  std::size_t node = kind.corners;
  for (std::size_t at = 0; at < kind.middles.size() && node < element_nodes.size(); at += 3) {
    edge_middles.push_back({element_nodes[kind.middles[at] - '0'],
                            element_nodes[kind.middles[at + 1] - '0'], element_nodes[node++]});
  }
  return static_cast<int>(elements.size()) - 1;
}

void RawGroup::add(const RawMesh& raw, int element) {
  if (raw.elements[element].shape == Shape::polygon) {
    facets.push_back({element, 0});
  } else {
    solids.push_back(element);
    group.why_empty = "is a set of solid elements";
  }
}

void refuse_redefined_elements(const RawMesh& raw, std::string_view file) {
  std::vector<std::pair<Id, const Element*>> by_id;
  by_id.reserve(raw.elements.size());
  for (const Element& element : raw.elements) {
    by_id.emplace_back(element.id, &element);
  }
  std::ranges::sort(by_id);
  for (std::size_t i = 1; i < by_id.size(); ++i) {
    const Element& first = *by_id[i - 1].second;
    const Element& second = *by_id[i].second;
    if (first.id == second.id &&
        !std::ranges::equal(raw.corners_of(first), raw.corners_of(second))) {
      throw geometry::InputError(fmt::format(
          "{}: element {} is defined twice, with different nodes. Remove one, or renumber it.",
          file, shown_id(first.id)));
    }
  }
}

void resolve_node_ids(RawMesh& raw) {
  const NodeIndex index(raw);
  check_ids_are_unique(raw, index);
  for (const Element& element : raw.elements) {
    for (Id& corner : std::span(raw.corners).subspan(element.first, element.corners)) {
      const int node = index.find(corner);
      if (node < 0) {
        throw geometry::InputError(
            fmt::format("element {} has node {}, which the file does not define",
                        shown_id(element.id), shown_id(corner)));
      }
      corner = node;
    }
  }
  for (std::array<Id, 3>& edge : raw.edge_middles) {
    edge = {index.find(edge[0]), index.find(edge[1]), index.find(edge[2])};
  }
  // An element may leave a middle node out, by a blank or a zero.
  std::erase_if(raw.edge_middles, [](const std::array<Id, 3>& edge) { return edge[2] < 0; });
  for (RawGroup& group : raw.groups) {
    for (Id& node : group.nodes) {
      node = index.find(node);
    }
    std::erase(group.nodes, -1);
  }
  raw.node_ids.clear();
}

}  // namespace betti::io
