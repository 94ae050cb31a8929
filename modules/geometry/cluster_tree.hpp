#pragma once

#include <array>
#include <span>
#include <vector>

#include "geometry/vec3.hpp"

namespace betti::geometry {

/// A basis function or a point. It sinks in the tree only while its support fits.
struct ClusterItem {
  Vec3 anchor;
  Box support;
  double weight = 1;  ///< Its share of a box's work.
  bool stays_at_root = false;
};

struct ClusterSettings {
  double split_weight = 0;  ///< A heavier box is split.
  int max_depth = 0;
  double overhang = 0;   ///< How far a support may leave its box, in sides of the box.
  double leaf_side = 0;  ///< The root is sized so that one depth has this side.
  /// Two boxes of one depth are far from this squared distance of their centres on, in sides.
  int separation = 4;
};

struct Cluster {
  int parent = -1;
  int depth = 0;
  std::array<int, 3> position{};  ///< Among the boxes of its depth.
  Vec3 centre;
  double side = 0;
  std::vector<int> children;
  int begin = 0, end = 0;  ///< Its own items, in ClusterTree::order. Its children's follow them.
};

/// An adaptive octree whose inner boxes keep the items that are too large for their children.
struct ClusterTree {
  std::vector<Cluster> boxes;  ///< Depth first.
  std::vector<int> order;
  std::vector<std::vector<int>> boxes_at_depth;
  /// Per box, the boxes of its depth that are far from it although their parents are not.
  std::vector<std::vector<int>> far;
  /// Per box, in order, the boxes whose own items no `far` pair joins to its own; itself included.
  std::vector<std::vector<int>> near;
};

ClusterTree build_cluster_tree(std::span<const ClusterItem> items, const ClusterSettings& settings);

/// Reorders `indices` into compact runs of about equal length, at most `limit`, by median cuts.
/// Returns where each run ends.
std::vector<int> split_by_medians(std::span<int> indices, std::span<const ClusterItem> items,
                                  int limit);

}  // namespace betti::geometry
