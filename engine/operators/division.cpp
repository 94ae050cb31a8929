#include "engine/operators/division.hpp"

#include <algorithm>

namespace betti::engine {
namespace {

using parallel::Range;

// Work in a whole solve, in near entries between two nodes. They come from a profile at order 8.
constexpr double active_traction_size = 0.9;
constexpr double given_traction_size = 0.25;
constexpr double work_per_item_and_term = 3;
constexpr double work_per_far_pair_and_term = 3.5;
// Memory, in stored entries between two items: for moments, expansions and close pairs.
constexpr double memory_per_item_and_term = 0.1;
// Rank 0 alone has the job and the results.
constexpr double memory_of_job_per_item = 8;
// A held face stores nine times the entries of a free one, but is not nine times the work. So
// equal work alone would let one rank run out of memory long before the others. Two ranks
// are mostly used for speed, and more for their memory.
double most_memory_over_mean(int ranks) { return ranks <= 2 ? 1.15 : 1.03; }

struct Cost {
  double work = 0, memory = 0;

  Cost operator+(Cost other) const { return {work + other.work, memory + other.memory}; }
};

struct ClusterCost {
  int first_group;
  Cost cost;
};

std::vector<ClusterCost> costs_of_clusters(const Layout& layout) {
  const bool stores_held_nodes = layout.stores_all_of_held_nodes();
  std::vector<Cost> before(layout.size() + 1);
  for (int item = 0; item < layout.size(); ++item) {
    const bool active = layout.active[item] != 0;
    const Cost traction = active ? Cost{active_traction_size, 1} : Cost{given_traction_size, 0};
    const Cost node{1, active || stores_held_nodes ? 1.0 : 0};
    before[item + 1] = before[item] + (layout.items[item].is_node ? node : traction);
  }
  const auto size_of = [&](int begin, int end) {
    return Cost{before[end].work - before[begin].work, before[end].memory - before[begin].memory};
  };
  const double terms = fmm::Basis(layout.accuracy.sufficient_order).stride();
  std::vector<ClusterCost> clusters;
  for (int index = 0, box = 0; index < layout.group_count(); ++index) {
    const Group& group = layout.groups[index];
    if (index == 0 || group.cluster != layout.groups[index - 1].cluster) {
      clusters.push_back({index, {}});
    }
    const Cost rows = size_of(group.begin, group.end);
    Cost columns;
    for (const auto& [begin, end] : layout.near_ranges(index, layout.is_symmetric())) {
      columns = columns + size_of(begin, end);
    }
    Cost& cost = clusters.back().cost;
    cost.work += rows.work * (columns.work + work_per_item_and_term * terms);
    cost.memory +=
        rows.memory * columns.memory + memory_per_item_and_term * terms * (group.end - group.begin);
    // A box without items of its own counts with the next group, which lies below it.
    for (; box <= group.box; ++box) {
      cost.work +=
          work_per_far_pair_and_term * terms * static_cast<double>(layout.tree.far[box].size());
    }
  }
  clusters.front().cost.memory += memory_of_job_per_item * layout.size();
  return clusters;
}

// The first groups of the fewest runs that stay within a limit. A run has at least one cluster.
std::vector<int> starts_of_runs(std::span<const ClusterCost> clusters, Cost limit) {
  std::vector<int> starts;
  Cost run;
  for (const auto& [first_group, cost] : clusters) {
    run = run + cost;
    if (starts.empty() || run.work > limit.work || run.memory > limit.memory) {
      starts.push_back(first_group);
      run = cost;
    }
  }
  return starts;
}

// Marks the groups that have the triangles of some items' functions.
void mark_carriers(const Layout& layout, Range items, std::vector<std::uint8_t>& groups) {
  for (int item = items.begin; item < items.end; ++item) {
    groups[layout.group_of_item[item]] = 1;
    if (layout.items[item].is_node) {
      for (const int triangle : layout.grid.triangles_at(layout.items[item].function)) {
        groups[layout.group_of_item[layout.traction_item(triangle)]] = 1;
      }
    }
  }
}

// Calls visit(group) for the groups that are near one.
template <class Visit>
void for_each_near_group(const Layout& layout, int group, bool upper, const Visit& visit) {
  for (const auto& [begin, end] : layout.near_ranges(group, upper)) {
    for (int item = begin; item < end; item = layout.groups[layout.group_of_item[item]].end) {
      visit(layout.group_of_item[item]);
    }
  }
}

// The items of the groups that are near one of the rank's own.
std::vector<Range> items_near_own_groups(const Layout& layout, bool upper) {
  std::vector<std::uint8_t> seen(layout.groups.size());
  std::vector<Range> ranges;
  for (int group = layout.shares.own().begin; group < layout.shares.own().end; ++group) {
    for_each_near_group(layout, group, upper, [&](int other) {
      if (std::exchange(seen[other], 1) == 0) {
        ranges.push_back({layout.groups[other].begin, layout.groups[other].end});
      }
    });
  }
  return ranges;
}

}  // namespace

// Bisection finds the least work of the busiest rank.
parallel::Shares divide_groups(const Layout& layout, const parallel::Communicator& ranks) {
  const std::vector<ClusterCost> clusters = costs_of_clusters(layout);
  Cost total;
  double largest = 0;
  for (const ClusterCost& cluster : clusters) {
    total = total + cluster.cost;
    largest = cluster.first_group == 0 ? 0 : std::max(largest, cluster.cost.memory);
  }
  // With room for one more cluster, the bound ends no run below the mean, so the ranks suffice.
  const double memory = most_memory_over_mean(ranks.size()) * total.memory / ranks.size() + largest;
  double too_little = 0;
  double enough = 2 * total.work;
  for (int step = 0; step < 40; ++step) {
    const double work = (too_little + enough) / 2;
    const bool fits = std::ssize(starts_of_runs(clusters, {work, memory})) <= ranks.size();
    (fits ? enough : too_little) = work;
  }
  std::vector<int> starts = starts_of_runs(clusters, {enough, memory});
  starts.resize(ranks.size() + 1, layout.group_count());
  return {ranks, std::move(starts)};
}

std::vector<Range> values_near_own_groups(const Layout& layout) {
  if (!layout.is_divided()) {
    return {};
  }
  std::vector<Range> items = items_near_own_groups(layout, layout.is_symmetric());
  // `fmm_lines` takes in the corners of near triangles.
  const std::size_t whole = layout.kind == OperatorKind::fmm_lines ? items.size() : 0;
  for (std::size_t k = 0; k < whole; ++k) {
    for (int item = items[k].begin; item < items[k].end; ++item) {
      for (int corner = 0; corner < 3 && !layout.items[item].is_node; ++corner) {
        const int node = layout.grid.mesh().triangles[layout.triangle_of(item)][corner];
        if (const int other = layout.item_of_function[node]; other >= 0) {
          items.push_back({other, other + 1});
        }
      }
    }
  }
  for (Range& range : items) {
    range = {3 * range.begin, 3 * range.end};
  }
  return items;
}

// A pair is kept by the earlier of its triangles. One of the two carries a row, the other a column.
std::vector<std::uint8_t> groups_with_own_pairs(const Layout& layout) {
  std::vector<std::uint8_t> of_rows(layout.groups.size(), layout.is_divided() ? 0 : 1);
  if (!layout.is_divided()) {
    return of_rows;
  }
  std::vector<std::uint8_t> of_columns = of_rows;
  mark_carriers(layout, layout.own_items(), of_rows);
  for (const Range items : items_near_own_groups(layout, layout.is_symmetric())) {
    mark_carriers(layout, items, of_columns);
  }
  std::vector<std::uint8_t> keeps = of_rows;
  for (int group = 0; group < layout.group_count(); ++group) {
    if (of_columns[group] != 0) {
      for_each_near_group(layout, group, true, [&](int other) { keeps[group] |= of_rows[other]; });
    }
  }
  return keeps;
}

std::vector<std::uint8_t> boxes_of_region(const Layout& layout, int region) {
  std::vector<std::uint8_t> occupied(layout.tree.boxes.size());
  for (const Group& group : layout.groups) {
    for (int box = group.box; group.region == region && occupied[box] == 0;
         box = std::max(layout.tree.boxes[box].parent, 0)) {
      occupied[box] = 1;
    }
  }
  return occupied;
}

fmm::TreeShares tree_shares(const Layout& layout, int region) {
  if (!layout.is_divided()) {
    return {.occupied = boxes_of_region(layout, region)};
  }
  std::vector<Range> holders(layout.tree.boxes.size(), {layout.shares.rank_count(), 0});
  for (int group = 0; group < layout.group_count(); ++group) {
    const int rank = layout.shares.owner(group);
    Range& ranks = holders[layout.groups[group].box];
    ranks = ranks.united({rank, rank + 1});
  }
  for (std::size_t box = holders.size() - 1; box > 0; --box) {
    Range& ranks = holders[layout.tree.boxes[box].parent];
    ranks = ranks.united(holders[box]);
  }
  return {&layout.ranks(), std::move(holders), boxes_of_region(layout, region)};
}

}  // namespace betti::engine
