#include "engine/estimate/local_peaks.hpp"

#include <algorithm>

#include "geometry/disjoint_sets.hpp"

namespace betti::engine {

// Neighbouring nodes are joined from the highest down. A link that joins two sets is the pass
// between their peaks, and decides on the lower of the two.
std::vector<int> local_peaks(const Model& model, const std::vector<double>& heights,
                             const std::vector<double>& prominences) {
  const geometry::Mesh& mesh = model.surface.mesh;
  std::vector<int> nodes;
  for (int node = 0; node < mesh.node_count(); ++node) {
    if (std::isfinite(heights[node])) {
      nodes.push_back(node);
    }
  }
  std::ranges::stable_sort(nodes, std::greater(), [&](int node) { return heights[node]; });
  std::vector<int> rank(heights.size(), -1);
  for (int k = 0; k < std::ssize(nodes); ++k) {
    rank[nodes[k]] = k;
  }
  std::vector<std::pair<int, int>> links;
  const auto link = [&](int a, int b) {
    if (rank[a] >= 0 && rank[b] >= 0) {
      links.emplace_back(std::max(rank[a], rank[b]), std::min(rank[a], rank[b]));
    }
  };
  for (int t = 0; t < model.shown_triangles; ++t) {
    const geometry::TriangleNodes own = mesh.nodes_of(t);
    for (int k = 0; k < 3; ++k) {
      link(own[k], own[mesh.order() == 1 ? (k + 1) % 3 : 3 + k]);
      if (mesh.order() == 2) {
        link(own[3 + k], own[(k + 1) % 3]);
        link(own[3 + k], own[3 + (k + 1) % 3]);
      }
    }
  }
  std::ranges::sort(links);
  geometry::DisjointSets sets(static_cast<int>(nodes.size()));
  std::vector<bool> is_minor(nodes.size());
  for (const auto& [low, high] : links) {
    if (const int lower = std::max(sets.find(low), sets.find(high));
        sets.find(low) != sets.find(high)) {
      is_minor[lower] = heights[nodes[low]] >= heights[nodes[lower]] - prominences[nodes[lower]];
      sets.join(low, high);
    }
  }
  std::erase_if(nodes, [&](int node) { return is_minor[rank[node]]; });
  return nodes;
}

}  // namespace betti::engine
