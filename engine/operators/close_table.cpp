#include "engine/operators/close_table.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <utility>

#include "kernels/block.hpp"

namespace betti::engine {
namespace {

// Long slivers are close to nearly everything. Past this, their pairs are integrated on demand.
std::size_t most_pairs_per_triangle(const Layout& layout) {
  return std::max(64, 1'000'000 / layout.grid.mesh().triangle_count());
}

void add_triangle_cells(const Layout& layout, int begin, int end,
                        std::vector<kernels::Cell>& cells) {
  for (int item = begin; item < end; ++item) {
    if (const auto& [index, is_node, unknown] = layout.items[item]; !is_node) {
      cells.push_back(kernels::triangle_cell(layout.grid.mesh().corners(index)));
      cells.back().triangle = index;
    }
  }
}

// Of two triangles, the earlier item is the test.
std::vector<kernels::ClosePair> pairs_in_group(const Layout& layout, int group,
                                               const kernels::CloseIntegrator& integrator) {
  std::vector<kernels::Cell> tests;
  std::vector<kernels::Cell> sources;
  add_triangle_cells(layout, layout.groups[group].begin, layout.groups[group].end, tests);
  for (const auto& [begin, end] : layout.near_ranges(group, true)) {
    add_triangle_cells(layout, begin, end, sources);
  }
  std::vector<kernels::ClosePair> pairs =
      kernels::BlockKernel(tests, sources, layout.accuracy.distances).close_pairs();
  std::erase_if(pairs, [&](const kernels::ClosePair& pair) {
    return layout.item_of_triangle[sources[pair.source].triangle] <
           layout.item_of_triangle[tests[pair.test].triangle];
  });
  if (pairs.size() > tests.size() * most_pairs_per_triangle(layout)) {
    return {};
  }
  integrator.integrate(tests, sources, pairs);
  for (kernels::ClosePair& pair : pairs) {
    pair.test = tests[pair.test].triangle;
    pair.source = sources[pair.source].triangle;
  }
  std::ranges::sort(pairs, {}, [](const auto& pair) { return std::pair(pair.test, pair.source); });
  pairs.shrink_to_fit();
  return pairs;
}

}  // namespace

CloseTable::CloseTable(const Layout& layout, const kernels::CloseIntegrator& integrator,
                       const Control& control)
    : pairs_of_group_(layout.groups.size()),
      pairs_of_triangle_(layout.item_of_triangle.size()),
      item_of_triangle_(layout.item_of_triangle) {
  tbb::parallel_for(0, layout.group_count(), [&](int group) {
    control.check();
    const auto& pairs = pairs_of_group_[group] = pairs_in_group(layout, group, integrator);
    for (auto begin = pairs.begin(), end = begin; begin != pairs.end(); begin = end) {
      end = std::find_if(begin, pairs.end(), [&](const auto& p) { return p.test != begin->test; });
      pairs_of_triangle_[begin->test] = {begin, end};
    }
  });
}

void CloseTable::look_up(std::span<const kernels::Cell> tests,
                         std::span<const kernels::Cell> sources,
                         std::span<kernels::ClosePair> pairs) const {
  for (kernels::ClosePair& pair : pairs) {
    const int test = tests[pair.test].triangle;
    const int source = sources[pair.source].triangle;
    if (pairs_of_triangle_.empty() || test < 0 || source < 0) {
      continue;
    }
    const bool swapped = item_of_triangle_[source] < item_of_triangle_[test];
    const std::span<const kernels::ClosePair> held = pairs_of_triangle_[swapped ? source : test];
    const int other = swapped ? test : source;
    const auto found = std::ranges::lower_bound(held, other, {}, &kernels::ClosePair::source);
    if (found != held.end() && found->source == other) {
      pair.values = found->values;
      if (swapped) {
        std::swap_ranges(&pair.values[6], &pair.values[9], &pair.values[9]);
      }
    }
  }
}

std::size_t CloseTable::bytes() const {
  std::size_t count = 0;
  for (const std::vector<kernels::ClosePair>& pairs : pairs_of_group_) {
    count += pairs.size();
  }
  return count * sizeof(kernels::ClosePair);
}

double CloseTable::usual_bytes(const Layout& layout) {
  // Half of the triangles within (close + 1) radii.
  const double pairs = 1.7 * std::pow(layout.accuracy.distances.close + 1, 2);
  return layout.method == Method::galerkin
             ? pairs * sizeof(kernels::ClosePair) * layout.grid.mesh().triangle_count()
             : 0;
}

}  // namespace betti::engine
