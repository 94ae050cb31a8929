#include "engine/operators/division.hpp"

#include <algorithm>
#include <numeric>

namespace betti::engine {
namespace {

using parallel::Range;

// Work in a whole solve, in near entries between two nodes. They come from a profile at order 8.
constexpr double active_traction_size = 0.8;
constexpr double given_traction_size = 0.25;
constexpr double work_per_item_and_term = 3;
constexpr double work_per_far_pair_and_term = 3.5;

std::vector<double> work_of_groups(const Layout& layout) {
  std::vector<double> size_before(layout.size() + 1);
  for (int item = 0; item < layout.size(); ++item) {
    const double traction = layout.active[item] != 0 ? active_traction_size : given_traction_size;
    size_before[item + 1] = size_before[item] + (layout.items[item].is_node ? 1 : traction);
  }
  const double terms = fmm::Basis(layout.accuracy.sufficient_order).stride();
  std::vector<double> work;
  for (int box = 0; const Group& group : layout.groups) {
    double columns = 0;
    for (const auto& [begin, end] :
         layout.near_ranges(static_cast<int>(work.size()), layout.is_symmetric())) {
      columns += size_before[end] - size_before[begin];
    }
    work.push_back((size_before[group.end] - size_before[group.begin]) *
                   (columns + work_per_item_and_term * terms));
    // A box without items of its own counts with the next group, which lies below it.
    for (; box <= group.box; ++box) {
      work.back() +=
          work_per_far_pair_and_term * terms * static_cast<double>(layout.tree.far[box].size());
    }
  }
  return work;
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

parallel::Shares divide_groups(const Layout& layout, const parallel::Communicator& ranks) {
  const std::vector<double> work = work_of_groups(layout);
  const double each = std::accumulate(work.begin(), work.end(), 0.0) / ranks.size();
  std::vector<int> starts{0};
  double before = 0;
  for (int group = 0; group < layout.group_count(); before += work[group++]) {
    const bool starts_cluster =
        group == 0 || layout.groups[group].cluster != layout.groups[group - 1].cluster;
    while (starts_cluster && std::ssize(starts) < ranks.size() &&
           before + work[group] / 2 > each * static_cast<double>(starts.size())) {
      starts.push_back(group);
    }
  }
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

fmm::TreeShares tree_shares(const Layout& layout) {
  if (!layout.is_divided()) {
    return {};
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
  return {&layout.ranks(), std::move(holders)};
}

}  // namespace betti::engine
