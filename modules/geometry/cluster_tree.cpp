#include "geometry/cluster_tree.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>

namespace betti::geometry {
namespace {

constexpr int kept_by_parent = 8;

Cluster child_of(const Cluster& parent, int octant) {
  Cluster child;
  child.depth = parent.depth + 1;
  child.side = parent.side / 2;
  for (int axis = 0; axis < 3; ++axis) {
    const int half = (octant >> axis) & 1;
    child.position[axis] = 2 * parent.position[axis] + half;
    child.centre[axis] = parent.centre[axis] + (half - 0.5) * child.side;
  }
  return child;
}

int octant_for(const ClusterItem& item, const Cluster& box, double overhang) {
  const double beyond = overhang * box.side / 2;
  int octant = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const bool upper = item.anchor[axis] > box.centre[axis];
    const double low = box.centre[axis] - (upper ? 0 : box.side / 2);
    if (item.stays_at_root || item.support.low[axis] < low - beyond ||
        item.support.high[axis] > low + box.side / 2 + beyond) {
      return kept_by_parent;
    }
    octant |= static_cast<int>(upper) << axis;
  }
  return octant;
}

// A flat face at the low end of the bounds lies inside the leaves, not between two layers of them.
Cluster root_around(std::span<const ClusterItem> items, double leaf_side) {
  Box bounds;
  for (const ClusterItem& item : items) {
    bounds.include(item.anchor);
  }
  const double margin = 0.3183 * leaf_side;
  Cluster root;
  root.side = leaf_side;
  while (root.side <= bounds.longest_side() + margin) {
    root.side *= 2;
  }
  root.centre = bounds.low + (root.side / 2 - margin) * Vec3{1, 1, 1};
  return root;
}

using Octants = std::array<std::vector<int>, kept_by_parent + 1>;

// Splitting pays only if most of the work moves down, or if what moves is itself a full box.
Octants distribute(std::vector<int> members, std::span<const ClusterItem> items, const Cluster& box,
                   const ClusterSettings& settings) {
  Octants octants;
  double total = 0;
  double kept = 0;
  for (const int member : members) {
    total += items[member].weight;
  }
  if (total > settings.split_weight && box.depth < settings.max_depth) {
    for (const int member : members) {
      const int octant = octant_for(items[member], box, settings.overhang);
      octants[octant].push_back(member);
      kept += octant == kept_by_parent ? items[member].weight : 0;
    }
    if (2 * kept < total || total - kept > 2 * settings.split_weight) {
      return octants;
    }
  }
  octants = {};
  octants[kept_by_parent] = std::move(members);
  return octants;
}

int squared_distance(const Cluster& a, const Cluster& b) {
  int sum = 0;
  for (int axis = 0; axis < 3; ++axis) {
    sum += (a.position[axis] - b.position[axis]) * (a.position[axis] - b.position[axis]);
  }
  return sum;
}

// The own items of `owner` are near to all that lies below `top`.
void join_descendants(ClusterTree& tree, int owner, int top) {
  const auto filled = [&](int box) { return tree.boxes[box].end > tree.boxes[box].begin; };
  const int count = static_cast<int>(tree.boxes.size());
  if (!filled(owner)) {
    return;
  }
  if (filled(top)) {
    tree.near[owner].push_back(top);
  }
  for (int box = top + 1; box < count && tree.boxes[box].depth > tree.boxes[top].depth; ++box) {
    if (filled(box)) {
      tree.near[owner].push_back(box);
      tree.near[box].push_back(owner);
    }
  }
}

void find_interactions(ClusterTree& tree, int separation) {
  tree.far.resize(tree.boxes.size());
  tree.near.resize(tree.boxes.size());
  std::vector<std::vector<int>> neighbours(tree.boxes.size());
  neighbours[0] = {0};
  for (int box = 0; box < static_cast<int>(tree.boxes.size()); ++box) {
    for (const int neighbour : neighbours[box]) {
      join_descendants(tree, box, neighbour);
      for (const int child : tree.boxes[box].children) {
        for (const int other : tree.boxes[neighbour].children) {
          const bool far = squared_distance(tree.boxes[child], tree.boxes[other]) >= separation;
          (far ? tree.far : neighbours)[child].push_back(other);
        }
      }
    }
  }
  for (std::vector<int>& list : tree.near) {
    std::ranges::sort(list);
  }
}

}  // namespace

ClusterTree build_cluster_tree(std::span<const ClusterItem> items,
                               const ClusterSettings& settings) {
  ClusterTree tree;
  std::vector<std::pair<Cluster, std::vector<int>>> open;
  open.emplace_back(root_around(items, settings.leaf_side), std::vector<int>(items.size()));
  std::iota(open[0].second.begin(), open[0].second.end(), 0);
  while (!open.empty()) {
    auto [box, members] = std::move(open.back());
    open.pop_back();
    const int index = static_cast<int>(tree.boxes.size());
    Octants octants = distribute(std::move(members), items, box, settings);
    box.begin = static_cast<int>(tree.order.size());
    tree.order.insert(tree.order.end(), octants.back().begin(), octants.back().end());
    box.end = static_cast<int>(tree.order.size());
    for (int octant = kept_by_parent - 1; octant >= 0; --octant) {
      if (!octants[octant].empty()) {
        open.emplace_back(child_of(box, octant), std::move(octants[octant]));
        open.back().first.parent = index;
      }
    }
    if (box.parent >= 0) {
      tree.boxes[box.parent].children.push_back(index);
    }
    tree.boxes_at_depth.resize(std::max<std::size_t>(tree.boxes_at_depth.size(), box.depth + 1));
    tree.boxes_at_depth[box.depth].push_back(index);
    tree.boxes.push_back(std::move(box));
  }
  find_interactions(tree, settings.separation);
  return tree;
}

std::vector<int> split_by_medians(std::span<int> indices, std::span<const ClusterItem> items,
                                  int limit) {
  std::vector<int> ends;
  std::vector<std::pair<int, int>> open{{0, static_cast<int>(indices.size())}};
  while (!open.empty()) {
    const auto [begin, end] = open.back();
    open.pop_back();
    const int runs = (end - begin + limit - 1) / limit;
    if (runs <= 1) {
      ends.push_back(end);
      continue;
    }
    Box bounds;
    for (int i = begin; i < end; ++i) {
      bounds.include(items[indices[i]].anchor);
    }
    const Vec3 size = bounds.high - bounds.low;
    const int axis = size.x >= std::max(size.y, size.z) ? 0 : (size.y >= size.z ? 1 : 2);
    const int middle = begin + static_cast<int>(std::int64_t{end - begin} * (runs / 2) / runs);
    std::nth_element(indices.begin() + begin, indices.begin() + middle, indices.begin() + end,
                     [&](int a, int b) {
                       return std::pair(items[a].anchor[axis], a) <
                              std::pair(items[b].anchor[axis], b);
                     });
    open.emplace_back(middle, end);
    open.emplace_back(begin, middle);
  }
  return ends;
}

}  // namespace betti::geometry
