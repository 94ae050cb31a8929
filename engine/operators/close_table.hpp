#pragma once

#include <tbb/parallel_for.h>

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "dense/arena.hpp"
#include "engine/control.hpp"
#include "engine/operators/division.hpp"

namespace betti::engine {

/// The integrals of touching and nearly touching triangles, which are the dear ones. A pair turns
/// up in several strips and in each load case, so Galerkin's method integrates it once, here. A
/// Pair has the triangles `test` and `source`, of which the test comes first in the layout.
template <class Pair>
class CloseTable {
 public:
  explicit CloseTable(const Layout& layout) : layout_(layout) {}

  /// `integrate(tests, sources, most)` returns the close pairs among those triangles that are
  /// `in_order`, or nothing if there are more than `most`.
  template <class Integrate>
  void fill(const Integrate& integrate, const Control& control) {
    // Long slivers are close to nearly everything. Past this, their pairs are integrated on demand.
    const int triangles = layout_.grid.mesh().triangle_count();
    const std::size_t most_per_triangle =
        std::max<std::size_t>(64, 56'000'000 / sizeof(Pair) / triangles);
    pairs_of_group_.resize(layout_.groups.size());
    pairs_of_triangle_.resize(triangles);
    const std::vector<std::uint8_t> needed = groups_with_own_pairs(layout_);
    tbb::parallel_for(0, layout_.group_count(), [&](int group) {
      control.check();
      if (needed[group] == 0) {
        return;
      }
      const std::vector<int> tests =
          triangles_in({{layout_.groups[group].begin, layout_.groups[group].end}});
      std::vector<Pair> found = integrate(tests, triangles_in(layout_.near_ranges(group, true)),
                                          tests.size() * most_per_triangle);
      std::ranges::sort(found, {},
                        [](const Pair& pair) { return std::pair(pair.test, pair.source); });
      const kernels::Table<Pair>& pairs = pairs_of_group_[group] =
          kernels::Table<Pair>(found.begin(), found.end(), kernels::TableAllocator<Pair>(&arena_));
      for (const int test : tests) {
        pairs_of_triangle_[test] = {std::ranges::lower_bound(pairs, test, {}, &Pair::test),
                                    std::ranges::upper_bound(pairs, test, {}, &Pair::test)};
      }
    });
  }

  [[nodiscard]] bool in_order(int test, int source) const {
    return layout_.traction_item(test) <= layout_.traction_item(source);
  }
  /// For two triangles that are `in_order`. Null if the table does not hold them.
  [[nodiscard]] const Pair* find(int test, int source) const {
    if (pairs_of_triangle_.empty()) {
      return nullptr;
    }
    const std::span<const Pair> held = pairs_of_triangle_[test];
    const auto found = std::ranges::lower_bound(held, source, {}, &Pair::source);
    return found != held.end() && found->source == source ? &*found : nullptr;
  }

  [[nodiscard]] std::size_t bytes() const {
    std::size_t count = 0;
    for (const kernels::Table<Pair>& pairs : pairs_of_group_) {
      count += pairs.size();
    }
    return count * sizeof(Pair);
  }

 private:
  [[nodiscard]] std::vector<int> triangles_in(const std::vector<std::array<int, 2>>& ranges) const {
    std::vector<int> triangles;
    for (const auto& [begin, end] : ranges) {
      for (int item = begin; item < end; ++item) {
        if (!layout_.items[item].is_node &&
            layout_.traction_item(layout_.triangle_of(item)) == item) {
          triangles.push_back(layout_.triangle_of(item));
        }
      }
    }
    return triangles;
  }

  const Layout& layout_;
  kernels::Arena arena_;
  std::vector<kernels::Table<Pair>> pairs_of_group_;
  std::vector<std::span<const Pair>> pairs_of_triangle_;  ///< Those of which it is the test.
};

}  // namespace betti::engine
