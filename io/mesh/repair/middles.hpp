#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "io/mesh/raw_mesh.hpp"

namespace betti::io {

/// Finds the node in the middle of an edge of a second-order element, or of a diagonal of its face.
class EdgeMiddles {
 public:
  /// `edges` is RawMesh::edge_middles, with resolved ids.
  EdgeMiddles(std::vector<std::array<Id, 3>> edges, const std::vector<Vec3>& nodes);

  /// Empty if the edge has no node, or one that is far from its middle.
  [[nodiscard]] std::optional<int> between(int a, int b) const;
  /// Those of a polygon's edges in order, as far as they have one.
  void find(std::span<const int> corners, std::vector<int>& middles) const;
  /// How many edges of a polygon have only a node that is far from their middle.
  [[nodiscard]] int count_misplaced(std::span<const int> corners) const;

 private:
  std::vector<std::array<Id, 3>> edges_;
  std::vector<std::array<Id, 3>> misplaced_;
};

/// Appends the six-node triangles of a polygon. An edge without a middle node gets a straight one,
/// and the diagonal of a quadrilateral runs through its centre. `share_middles` must follow.
void add_curved_polygon(geometry::Mesh& mesh, std::span<const int> corners,
                        const EdgeMiddles& middles);

/// Gives the triangles on an edge one middle node, if theirs lie in one place or only one is off
/// the chord. Others stay apart, to be refused with their place.
void share_middles(geometry::Mesh& mesh);

}  // namespace betti::io
