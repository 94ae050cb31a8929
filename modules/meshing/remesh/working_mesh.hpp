#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "geometry/mesh.hpp"

namespace betti::meshing {

/// Its two vertices, the lower first.
using EdgeKey = std::array<int, 2>;

inline EdgeKey edge_key(int a, int b) { return {std::min(a, b), std::max(a, b)}; }

/// An oriented surface under local changes. These keep it a manifold; its shape is the caller's
/// concern. Vertices and facets keep their numbers, also when they are gone.
struct WorkingMesh {
  struct Vertex {
    geometry::Vec3 point;
    double size = 0;  ///< That the edges here should have.
    int curve = -1;   ///< That it may slide along.
    double place = 0;
    bool is_corner = false;
    bool is_adrift = false;  ///< Off the surface, as a triangle was in the way.
    bool is_frozen = false;  ///< A corner, whose edges to others like it stay as they are.
    std::vector<int> facets{};
  };
  struct Facet {
    geometry::Triangle vertices{};
    int patch = -1;         ///< -1 once it is gone.
    geometry::Vec3 normal;  ///< Of the true surface near it.

    [[nodiscard]] bool has(int vertex) const { return std::ranges::count(vertices, vertex) > 0; }
    [[nodiscard]] int opposite(const EdgeKey& edge) const {
      return vertices[0] - edge[0] + vertices[1] - edge[1] + vertices[2];
    }
    [[nodiscard]] Facet with(int old, int fresh) const {
      Facet changed = *this;
      std::ranges::replace(changed.vertices, old, fresh);
      return changed;
    }
  };

  std::vector<Vertex> vertices;
  std::vector<Facet> facets;
  std::map<EdgeKey, int> curve_of_edge;

  [[nodiscard]] geometry::Corners corners(const Facet& facet) const {
    const auto [a, b, c] = facet.vertices;
    return {vertices[a].point, vertices[b].point, vertices[c].point};
  }
  [[nodiscard]] double length(const EdgeKey& edge) const {
    return norm(vertices[edge[0]].point - vertices[edge[1]].point);
  }
  [[nodiscard]] bool is_frozen(std::span<const int> some) const {
    return std::ranges::all_of(some, [&](int vertex) { return vertices[vertex].is_frozen; });
  }
  /// Those that are not frozen.
  [[nodiscard]] std::vector<EdgeKey> edges() const;
  /// None if there is no such edge, and one on a rim.
  [[nodiscard]] std::vector<int> facets_on(const EdgeKey& edge) const;
  /// Ascending.
  [[nodiscard]] std::vector<int> neighbours(int vertex) const;
  [[nodiscard]] std::optional<int> curve_along(const EdgeKey& edge) const;
  /// Whether `collapse` would keep the topology, the corners and the curves.
  [[nodiscard]] bool may_collapse(int from, int to) const;

  void add(const Facet& facet);
  /// Puts a vertex that has no facets yet into an edge.
  void split(const EdgeKey& edge, int vertex);
  /// Merges a vertex into its neighbour.
  void collapse(int from, int to);
  void replace(int index, const Facet& facet);
};

}  // namespace betti::meshing
