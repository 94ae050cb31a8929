#include "engine/operators/layout.hpp"

#include <algorithm>

#include "fmm/passes.hpp"

namespace betti::engine {
namespace {

constexpr int all_components = 7;
// Of nodes and triangles; a third are nodes.
constexpr int group_limit = 200;
constexpr int run_limit = 12;
// These balance the near field against M2L. A node weighs one.
constexpr double split_weight = 72;
constexpr double held_triangle_weight = 0.4;
constexpr double typical_overhang = 0.23;

geometry::ClusterItem cluster_item(const Discretisation& grid, const Item& item) {
  geometry::ClusterItem result;
  const auto cover = [&](int triangle) {
    for (const Vec3& corner : grid.mesh().corners(triangle)) {
      result.support.include(corner);
    }
  };
  if (item.is_node) {
    result.anchor = grid.mesh().nodes[item.index];
    std::ranges::for_each(grid.triangles_at(item.index), cover);
    // The far field knows nothing of line integrals.
    result.stays_at_root = grid.roles[item.index] == NodeRole::open_rim;
  } else {
    result.anchor = geometry::centroid(grid.mesh().corners(item.index));
    cover(item.index);
    result.weight = item.unknown != 0 ? held_triangle_weight : 0;
  }
  return result;
}

// The side of a box in which nearly all nodes of a uniform mesh fit. Smaller leaves are cheaper.
double typical_leaf_side(std::span<const geometry::ClusterItem> items, std::size_t node_count) {
  std::vector<double> reaches;
  for (const geometry::ClusterItem& item : items.first(std::max<std::size_t>(node_count, 1))) {
    geometry::Box around;
    around.include(item.support.high - item.anchor);
    around.include(item.anchor - item.support.low);
    reaches.push_back(std::max({around.high.x, around.high.y, around.high.z}));
  }
  const auto typical = reaches.begin() + std::ssize(reaches) * 3 / 4;
  std::ranges::nth_element(reaches, typical);
  return *typical / typical_overhang;
}

}  // namespace

Layout::Layout(const Discretisation& discretisation, const SolverOptions& options,
               const Unknowns& unknowns)
    : grid(discretisation),
      method(options.method),
      kind(options.operator_kind),
      accuracy(grid, options),
      item_of_node(grid.mesh().nodes.size(), -1),
      item_of_triangle(grid.mesh().triangles.size()) {
  std::vector<Item> unordered;
  for (int node = 0; node < grid.mesh().node_count(); ++node) {
    if (grid.roles[node] != NodeRole::fixed_rim) {
      unordered.push_back({node, true});
    }
  }
  const std::size_t node_count = unordered.size();
  for (int triangle = 0; triangle < grid.mesh().triangle_count(); ++triangle) {
    unordered.push_back({triangle, false});
  }
  std::vector<geometry::ClusterItem> shapes;
  shapes.reserve(unordered.size());
  for (Item& item : unordered) {
    item.unknown = unknowns(item);
    shapes.push_back(cluster_item(grid, item));
  }
  const int max_depth = options.fmm_levels > 0 ? options.fmm_levels : max_fmm_levels;
  tree = geometry::build_cluster_tree(
      shapes, {split_weight, max_depth, fmm::max_overhang, typical_leaf_side(shapes, node_count),
               accuracy.separation});
  for (int box = 0; box < static_cast<int>(tree.boxes.size()); ++box) {
    const int first = tree.boxes[box].begin;
    const std::span own = std::span(tree.order).subspan(first, tree.boxes[box].end - first);
    for (int begin = first; const int end : geometry::split_by_medians(own, shapes, group_limit)) {
      if (first + end > begin) {
        // Short runs should be compact too: a vector of cells shares a quadrature rule.
        geometry::split_by_medians(std::span(tree.order).subspan(begin, first + end - begin),
                                   shapes, run_limit);
        group_of_item.resize(first + end, group_count());
        groups.push_back({box, begin, first + end});
      }
      begin = first + end;
    }
  }
  for (const int index : tree.order) {
    const Item& item = unordered[index];
    (item.is_node ? item_of_node : item_of_triangle)[item.index] = size();
    items.push_back(item);
    active.push_back(item.unknown);
  }
}

ItemMask Layout::held_nodes() const {
  ItemMask held(items.size());
  std::ranges::transform(items, held.begin(), [](const Item& item) {
    return item.is_node && item.unknown == 0 ? 1 : 0;
  });
  return held;
}

bool Layout::has_far_field() const {
  return kind != OperatorKind::dense &&
         std::ranges::any_of(tree.far, [](const std::vector<int>& list) { return !list.empty(); });
}

std::vector<std::array<int, 2>> Layout::near_ranges(int group, bool upper) const {
  const int first = upper ? groups[group].begin : 0;
  if (kind == OperatorKind::dense) {
    return {{first, size()}};
  }
  std::vector<std::array<int, 2>> ranges;
  for (const int box : tree.near[groups[group].box]) {
    if (tree.boxes[box].end > first) {
      ranges.push_back({std::max(first, tree.boxes[box].begin), tree.boxes[box].end});
    }
  }
  return ranges;
}

Vec3 Layout::point_of(int item) const {
  const int index = items[item].index;
  return items[item].is_node ? grid.mesh().nodes[index]
                             : geometry::centroid(grid.mesh().corners(index));
}

double Layout::area_of(int item) const {
  return (items[item].is_node ? grid.node_areas : grid.triangle_areas)[items[item].index];
}

int Layout::shell_of(int item) const {
  return (items[item].is_node ? grid.shell_of_node
                              : grid.surface.shell_of_triangle)[items[item].index];
}

double Layout::collocation_weight(int item) const {
  return items[item].is_node ? 2 * std::sqrt(area_of(item)) : area_of(item);
}

std::ptrdiff_t count_of(const ItemMask& mask) {
  return std::ssize(mask) - std::ranges::count(mask, 0);
}

ItemMask support_of(std::span<const double> x) {
  ItemMask mask(x.size() / 3);
  for (int item = 0; item < std::ssize(mask); ++item) {
    mask[item] = value_at(x, item) == Vec3{} ? 0 : 1;
  }
  return mask;
}

Layout::Unknowns unknowns_of_conditions(const Discretisation& grid) {
  return [&grid](const Item& item) -> std::uint8_t {
    return item.is_node ? all_components & ~grid.held_at_node[item.index]
                        : grid.surface.held[item.index];
  };
}

}  // namespace betti::engine
