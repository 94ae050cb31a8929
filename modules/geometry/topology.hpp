#pragma once

#include <array>
#include <vector>

#include "geometry/mesh.hpp"

namespace betti::geometry {

/// Side k of a triangle runs from its node k to its node (k + 1) mod 3.
struct Side {
  int triangle = 0;
  int k = 0;

  [[nodiscard]] int from(const Mesh& mesh) const { return mesh.triangles[triangle][k]; }
  [[nodiscard]] int to(const Mesh& mesh) const { return mesh.triangles[triangle][(k + 1) % 3]; }
  bool operator==(const Side&) const = default;
};

/// The edges of any set of triangles, numbered in the order of their (lower, higher) node.
struct Edges {
  std::vector<std::array<int, 2>> nodes;
  std::vector<std::array<int, 3>> of_triangle;  ///< The edge of each side.
};

Edges edges_of(const Mesh& mesh);

/// How triangles join. A component is a set of triangles connected through edges; components are
/// numbered in the order of their first triangle.
struct Topology {
  std::vector<std::array<int, 3>> neighbours;  ///< Across each side; -1 on a rim.
  std::vector<int> component_of_triangle;
  std::vector<std::vector<int>> components;  ///< The triangles of each, ascending.
  std::vector<bool> closed;                  ///< Per component: it has no rim.

  [[nodiscard]] int component_count() const { return static_cast<int>(components.size()); }
};

/// Throws InputError if an edge has more than two triangles. Orientation does not matter.
Topology topology_of(const Mesh& mesh);

/// The same, but an edge with more than two triangles is a rim of each.
Topology topology_between_junctions(const Mesh& mesh);

/// The sides of a component that have no neighbour.
std::vector<Side> rim_sides(const Topology& topology, int component);

/// Those sides as closed loops, each side ending where the next begins. The component must be
/// consistently oriented.
std::vector<std::vector<Side>> rim_loops(const Mesh& mesh, const Topology& topology, int component);

}  // namespace betti::geometry
