#include "geometry/topology.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <unordered_set>
#include <utility>

#include "geometry/describe.hpp"
#include "geometry/input_error.hpp"

namespace betti::geometry {
namespace {

Triangle sorted(Triangle triangle) {
  std::ranges::sort(triangle);
  return triangle;
}

[[noreturn]] void refuse_branching(const Mesh& mesh, const Edges& edges,
                                   const std::vector<int>& branching) {
  DefectPlace place;
  for (const int edge : branching) {
    place.edges.push_back({mesh.nodes[edges.nodes[edge][0]], mesh.nodes[edges.nodes[edge][1]]});
  }
  std::vector<Triangle> around;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (std::ranges::count(edges.of_triangle[t], branching.front()) > 0) {
      around.push_back(sorted(mesh.triangles[t]));
      place.triangles.push_back(mesh.corners(t));
    }
  }
  std::ranges::sort(around);
  const bool doubled = std::ranges::adjacent_find(around) != around.end();
  const std::string message = fmt::format(
      "the edge from {} to {} has {} faces, where a surface has two (edges with three faces or "
      "more: {}). {}",
      describe(place.edges[0][0]), describe(place.edges[0][1]), around.size(), branching.size(),
      doubled ? "Two of them are coincident: remove duplicate faces, and fuse bodies that touch."
              : "Remove inner walls and fins, and fuse bodies that touch.");
  throw InputError(message, std::move(place));
}

std::vector<std::array<int, 3>> find_neighbours(const Mesh& mesh, bool allows_junctions) {
  const Edges edges = edges_of(mesh);
  std::vector<std::array<int, 3>> neighbours(mesh.triangles.size(), {-1, -1, -1});
  std::vector<Side> first(edges.nodes.size());
  std::vector<int> uses(edges.nodes.size(), 0);
  std::vector<int> branching;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int edge = edges.of_triangle[t][k];
      const int use = ++uses[edge];
      if (use == 1) {
        first[edge] = {t, k};
      } else if (use == 2) {
        neighbours[t][k] = first[edge].triangle;
        neighbours[first[edge].triangle][first[edge].k] = t;
      } else if (use == 3) {
        branching.push_back(edge);
      }
    }
  }
  if (!branching.empty() && !allows_junctions) {
    refuse_branching(mesh, edges, branching);
  }
  for (int t = 0; t < mesh.triangle_count() && !branching.empty(); ++t) {
    for (int k = 0; k < 3; ++k) {
      neighbours[t][k] = uses[edges.of_triangle[t][k]] > 2 ? -1 : neighbours[t][k];
    }
  }
  return neighbours;
}

/// Labels all that is connected to `seed`, and says whether it is closed.
bool flood(Topology& topology, int seed, int component) {
  bool closed = true;
  std::vector<int> pending{seed};
  topology.component_of_triangle[seed] = component;
  while (!pending.empty()) {
    const int t = pending.back();
    pending.pop_back();
    for (const int other : topology.neighbours[t]) {
      if (other < 0) {
        closed = false;
      } else if (topology.component_of_triangle[other] < 0) {
        topology.component_of_triangle[other] = component;
        pending.push_back(other);
      }
    }
  }
  return closed;
}

Topology with_components(std::vector<std::array<int, 3>> neighbours) {
  Topology topology;
  topology.neighbours = std::move(neighbours);
  topology.component_of_triangle.assign(topology.neighbours.size(), -1);
  for (int t = 0; t < std::ssize(topology.neighbours); ++t) {
    if (topology.component_of_triangle[t] < 0) {
      topology.closed.push_back(flood(topology, t, topology.component_count()));
      topology.components.emplace_back();
    }
    topology.components[topology.component_of_triangle[t]].push_back(t);
  }
  return topology;
}

/// Turns about the end of a rim side, through the triangles there, until the rim is met again.
Side next_on_rim(const Mesh& mesh, const Topology& topology, const Side& side) {
  const int pivot = side.to(mesh);
  Side next{side.triangle, (side.k + 1) % 3};
  while (topology.neighbours[next.triangle][next.k] >= 0) {
    next.triangle = topology.neighbours[next.triangle][next.k];
    const Triangle& nodes = mesh.triangles[next.triangle];
    next.k = static_cast<int>(std::ranges::find(nodes, pivot) - nodes.begin());
  }
  return next;
}

}  // namespace

Edges edges_of(const Mesh& mesh) {
  // A counting sort of the sides by their lower node leaves only short runs to order.
  std::vector<int> end(mesh.nodes.size() + 1, 0);
  for (const Triangle& t : mesh.triangles) {
    for (int k = 0; k < 3; ++k) {
      ++end[std::min(t[k], t[(k + 1) % 3]) + 1];
    }
  }
  std::partial_sum(end.begin(), end.end(), end.begin());
  std::vector<std::pair<int, int>> higher_and_side(3 * mesh.triangles.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const auto [low, high] = std::minmax(mesh.triangles[t][k], mesh.triangles[t][(k + 1) % 3]);
      higher_and_side[end[low]++] = {high, 3 * t + k};
    }
  }
  Edges edges;
  edges.of_triangle.resize(mesh.triangles.size());
  edges.nodes.reserve(3 * mesh.triangles.size() / 2);
  for (int low = 0, begin = 0; low < mesh.node_count(); begin = end[low++]) {
    std::sort(higher_and_side.begin() + begin, higher_and_side.begin() + end[low]);
    for (int i = begin; i < end[low]; ++i) {
      const auto [high, side] = higher_and_side[i];
      if (i == begin || high != higher_and_side[i - 1].first) {
        edges.nodes.push_back({low, high});
      }
      edges.of_triangle[side / 3][side % 3] = static_cast<int>(edges.nodes.size()) - 1;
    }
  }
  return edges;
}

Topology topology_of(const Mesh& mesh) { return with_components(find_neighbours(mesh, false)); }

Topology topology_between_junctions(const Mesh& mesh) {
  return with_components(find_neighbours(mesh, true));
}

std::vector<Side> rim_sides(const Topology& topology, int component) {
  std::vector<Side> sides;
  for (const int t : topology.components[component]) {
    for (int k = 0; k < 3; ++k) {
      if (topology.neighbours[t][k] < 0) {
        sides.push_back({t, k});
      }
    }
  }
  return sides;
}

std::vector<std::vector<Side>> rim_loops(const Mesh& mesh, const Topology& topology,
                                         int component) {
  std::vector<std::vector<Side>> loops;
  std::unordered_set<int> seen;
  for (Side side : rim_sides(topology, component)) {
    std::vector<Side> loop;
    for (; seen.insert(3 * side.triangle + side.k).second;
         side = next_on_rim(mesh, topology, side)) {
      loop.push_back(side);
    }
    if (!loop.empty()) {
      loops.push_back(std::move(loop));
    }
  }
  return loops;
}

}  // namespace betti::geometry
