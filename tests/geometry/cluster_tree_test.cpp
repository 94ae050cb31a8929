#include "geometry/cluster_tree.hpp"

#include <doctest/doctest.h>

#include <random>

namespace betti::geometry {

TEST_CASE("a cluster tree joins each pair of boxes exactly once, and supports fit their boxes") {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> share(0, 1);
  std::vector<ClusterItem> items(1500);
  for (ClusterItem& item : items) {
    item.anchor = {std::pow(share(random), 3), std::pow(share(random), 3), 0.1 * share(random)};
    const Vec3 reach = 0.2 * std::pow(share(random), 12) * Vec3{1, 1, 1};
    item.support = {item.anchor - reach, item.anchor + reach};
  }
  for (const int separation : {4, 9}) {
    const ClusterTree tree = build_cluster_tree(items, {10, 20, 0.3, 0.07, separation});
    REQUIRE(tree.order.size() == items.size());
    const auto count = [](const std::vector<int>& list, int box) {
      return std::ranges::count(list, box);
    };
    int faults = 0;
    for (int a = 0; a < std::ssize(tree.boxes); ++a) {
      const Cluster& box = tree.boxes[a];
      for (int i = box.begin; i < box.end && a > 0; ++i) {
        const Box& support = items[tree.order[i]].support;
        faults += support.high.x > box.centre.x + 0.8001 * box.side ? 1 : 0;
        faults += support.low.y < box.centre.y - 0.8001 * box.side ? 1 : 0;
      }
      for (int b = 0; b < std::ssize(tree.boxes) && box.end > box.begin; ++b) {
        auto joins = count(tree.near[a], b);
        for (int above_a = a; above_a >= 0; above_a = tree.boxes[above_a].parent) {
          for (int above_b = b; above_b >= 0; above_b = tree.boxes[above_b].parent) {
            joins += count(tree.far[above_a], above_b);
          }
        }
        faults += tree.boxes[b].end > tree.boxes[b].begin && joins != 1 ? 1 : 0;
      }
    }
    CHECK(faults == 0);
  }
}

}  // namespace betti::geometry
