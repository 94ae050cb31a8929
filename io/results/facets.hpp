#pragma once

#include <span>
#include <vector>

#include "geometry/mesh.hpp"

// Results show an element as flat triangles, its facets.

namespace betti::io {

/// The corners of each facet, as places among an element's nodes.
inline std::span<const std::array<int, 3>> facet_places(int order) {
  static constexpr std::array<std::array<int, 3>, 1> whole{{{0, 1, 2}}};
  return order == 1 ? std::span<const std::array<int, 3>>(whole) : geometry::quarters;
}

/// Those of all elements, one element after the other.
inline std::vector<geometry::Triangle> facets_of(const geometry::Mesh& mesh) {
  std::vector<geometry::Triangle> facets;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const geometry::TriangleNodes nodes = mesh.nodes_of(t);
    for (const auto& [a, b, c] : facet_places(mesh.order())) {
      facets.push_back({nodes[a], nodes[b], nodes[c]});
    }
  }
  return facets;
}

}  // namespace betti::io
