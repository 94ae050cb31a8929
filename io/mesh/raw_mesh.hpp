#pragma once

#include <array>
#include <cstdint>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/mesh/group_names.hpp"

namespace betti::io {

using geometry::Vec3;

/// A number that a file gives to a node or an element.
using Id = std::int64_t;

/// Each instance of a part adds a multiple of this to its ids.
inline constexpr Id instance_id_stride = Id{1} << 36;

/// Corners come in the order that Gmsh, Abaqus and Nastran share.
enum class Shape : std::uint8_t { polygon, tetrahedron, pyramid, prism, hexahedron };

struct ElementKind {
  Shape shape = Shape::polygon;
  int corners = 0;
  /// For each node that follows the corners, the two corners of its edge: "01 12 20". For the
  /// centre of a face they are those of a diagonal.
  std::string_view middles;

  [[nodiscard]] int node_count() const {
    return corners + static_cast<int>(middles.size() + 1) / 3;
  }
};

/// The corners of each side of a solid, in the order of Abaqus's S1, S2 and so on.
std::span<const std::string_view> sides_of(Shape shape);

struct Element {
  Id id = 0;
  std::size_t first = 0;  ///< In RawMesh::corners.
  int corners = 0;
  int face = 0;  ///< The geometric face, if the file has one.
  Shape shape = Shape::polygon;
};

/// A polygon (side 0), or one side of a solid.
struct Facet {
  int element = 0;
  int side = 0;
};

struct RawMesh;

struct RawGroup {
  Group group;  ///< Without triangles yet.
  std::vector<Facet> facets;
  std::vector<Id> nodes;      ///< A facet with all its corners here belongs to the group too.
  std::vector<int> solids{};  ///< Its solid elements.

  /// Among the facets, or the solids.
  void add(const RawMesh& raw, int element);
};

/// A file's contents, as its reader found them.
struct RawMesh {
  std::vector<Vec3> nodes;
  std::vector<Id> node_ids;  ///< Empty if nodes are named by their index.
  std::vector<Element> elements;
  std::vector<Id> corners;
  std::vector<std::array<Id, 3>> edge_middles;  ///< Two corners, and the node between them.
  std::vector<RawGroup> groups;
  std::vector<std::string> repairs;
  std::vector<std::string> warnings;
  std::set<std::string> passed_over;  ///< The types of elements that are no part of a solid.

  /// Returns the element's index. Nodes past those that `kind` describes are passed over.
  int add(const ElementKind& kind, Id id, std::span<const Id> element_nodes, int face = 0);

  [[nodiscard]] std::span<const Id> corners_of(const Element& element) const {
    return {corners.data() + element.first, static_cast<std::size_t>(element.corners)};
  }
};

/// Throws InputError if two different elements have one id.
void refuse_redefined_elements(const RawMesh& raw, std::string_view file);

/// Replaces each node's id by its index. Throws InputError for an id that is missing, or that
/// stands for two places.
void resolve_node_ids(RawMesh& raw);

}  // namespace betti::io
