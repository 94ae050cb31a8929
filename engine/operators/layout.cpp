#include "engine/operators/layout.hpp"

#include <algorithm>

#include "fmm/passes.hpp"

namespace betti::engine {
namespace {

// Of sites, by the order. Either way about 67 of them are nodes.
constexpr std::array group_limits{200, 100};
constexpr double wider_if_dense = 1.3;
constexpr int run_limit = 12;
// These balance the near field against M2L. A node weighs one.
constexpr double split_weight = 72;
constexpr double traction_weight = 0.4;
constexpr double typical_overhang = 0.23;
// Of linear elements. Such a job takes about a gigabyte.
constexpr int triangles_of_large_mesh = 100'000;

// The sites as the tree sees them, in the order of their lowest functions.
struct Sites {
  Sites(const Discretisation& grid, const FunctionUse& use) {
    std::vector<int> number(use.site.size());
    for (int function = 0; function < grid.function_count(); ++function) {
      if (grid.is_node(function) && grid.roles[function] == NodeRole::fixed_rim) {
        continue;
      }
      if (use.site[function] == function) {
        number[function] = static_cast<int>(shapes.size());
        lowest.push_back(function);
        shapes.push_back({anchor_of(grid, function), {}, 0});
      } else {
        others.emplace_back(use.site[function], function);
      }
      cover(grid, function, use.active[function] != 0, shapes[number[use.site[function]]]);
    }
    std::ranges::sort(others);
  }

  static Vec3 anchor_of(const Discretisation& grid, int function) {
    return grid.is_node(function)
               ? grid.mesh().nodes[function]
               : geometry::centroid(grid.mesh().corners(grid.triangle_and_place(function)[0]));
  }

  static void cover(const Discretisation& grid, int function, bool active,
                    geometry::ClusterItem& shape) {
    const auto cover_triangle = [&](int triangle) {
      const geometry::Box bounds = grid.mesh().shape(triangle).bounds();
      shape.support.include(bounds.low);
      shape.support.include(bounds.high);
    };
    if (grid.is_node(function)) {
      std::ranges::for_each(grid.triangles_at(function), cover_triangle);
      shape.weight = 1;
      // The far field knows nothing of line integrals.
      shape.stays_at_root = shape.stays_at_root || grid.roles[function] == NodeRole::open_rim;
    } else {
      cover_triangle(grid.triangle_and_place(function)[0]);
      shape.weight = active ? traction_weight * grid.surface.tractions_each() : 0;
    }
  }

  [[nodiscard]] std::vector<int> functions_of(std::span<const int> sites) const {
    std::vector<int> functions;
    for (const int site : sites) {
      functions.push_back(lowest[site]);
      for (auto other = std::ranges::lower_bound(others, std::pair(lowest[site], 0));
           other != others.end() && other->first == lowest[site]; ++other) {
        functions.push_back(other->second);
      }
    }
    return functions;
  }

  std::vector<geometry::ClusterItem> shapes;
  std::vector<int> lowest;
  std::vector<std::pair<int, int>> others;  // Each further function, after its site's lowest.
};

// The side of a box in which nearly all corner nodes of a uniform mesh fit. Smaller leaves are
// cheaper.
double typical_leaf_side(const Discretisation& grid, const Sites& sites) {
  std::vector<double> reaches;
  for (std::size_t site = 0;
       site == 0 || (site < sites.lowest.size() && grid.is_node(sites.lowest[site])); ++site) {
    const geometry::ClusterItem& item = sites.shapes[site];
    geometry::Box around;
    around.include(item.support.high - item.anchor);
    around.include(item.anchor - item.support.low);
    reaches.push_back(std::max({around.high.x, around.high.y, around.high.z}));
  }
  // At order 2, the corners are the quarter of the nodes that reach farthest.
  const auto typical =
      reaches.begin() + std::ssize(reaches) * (grid.mesh().order() == 1 ? 12 : 15) / 16;
  std::ranges::nth_element(reaches, typical);
  return *typical / typical_overhang;
}

}  // namespace

Layout::Layout(const Discretisation& discretisation, const SolverOptions& options,
               const Accuracy& chosen_accuracy, const FunctionUse& use)
    : grid(discretisation),
      method(options.method),
      kind(options.operator_kind),
      accuracy(chosen_accuracy),
      item_of_function(grid.function_count(), -1) {
  const Sites sites(grid, use);
  // A dense symmetric matrix has no use for boxes, and is quicker with large and even groups.
  const bool one_box = is_dense_and_symmetric();
  const int max_depth =
      one_box ? 0 : (options.fmm_levels > 0 ? options.fmm_levels : max_fmm_levels);
  const auto group_limit =
      static_cast<int>(group_limits[grid.mesh().order() - 1] * (one_box ? wider_if_dense : 1));
  // Without a far field no support needs to fit its box. Large elements then stay with their
  // neighbours, and the two faces of a thin wall in one subdomain of the preconditioner.
  const double overhang = kind == OperatorKind::dense ? 1e9 : fmm::max_overhang;
  tree = geometry::build_cluster_tree(sites.shapes,
                                      {accuracy.leaf_factor * split_weight, max_depth, overhang,
                                       typical_leaf_side(grid, sites), accuracy.separation});
  for (int box = 0; box < static_cast<int>(tree.boxes.size()); ++box) {
    geometry::Cluster& cluster = tree.boxes[box];
    const std::span own = std::span(tree.order).subspan(cluster.begin, cluster.end - cluster.begin);
    cluster.begin = size();
    for (int begin = 0;
         const int end : geometry::split_by_medians(own, sites.shapes, group_limit)) {
      if (end > begin) {
        // Short runs should be compact too: a vector of subdomains shares a quadrature rule.
        geometry::split_by_medians(own.subspan(begin, end - begin), sites.shapes, run_limit);
        add_cluster(box, sites.functions_of(own.subspan(begin, end - begin)), use);
      }
      begin = end;
    }
    cluster.end = size();
  }
  tree.order = {};
  shares = parallel::Shares(group_count());
  has_short_entries_ = is_symmetric() && has_far_field() && !accuracy.has_fine_rules &&
                       (grid.mesh().order() == 1 || !accuracy.is_thin);
}

void Layout::add_cluster(int box, std::span<const int> functions, const FunctionUse& use) {
  const int cluster = groups.empty() ? 0 : groups.back().cluster + 1;
  std::vector<int> sorted(functions.begin(), functions.end());
  std::ranges::stable_sort(sorted, {}, [&](int function) { return grid.region_of(function); });
  for (const int function : sorted) {
    const int region = grid.region_of(function);
    const bool starts_group = function == sorted.front() || region != groups.back().region;
    if (starts_group) {
      groups.push_back({box, cluster, region, size(), size()});
    }
    starts_site.push_back(
        starts_group || use.site[function] != use.site[items.back().function] ? 1 : 0);
    item_of_function[function] = groups.back().end++;
    items.push_back({function, grid.is_node(function)});
    group_of_item.push_back(group_count() - 1);
    active.push_back(use.active[function]);
    reacting.push_back(use.reacts[function]);
  }
}

ItemMask Layout::held_nodes() const {
  ItemMask held(items.size());
  for (int item = 0; item < size(); ++item) {
    held[item] = items[item].is_node && active[item] == 0 ? 1 : 0;
  }
  return held;
}

bool Layout::saves_memory() const {
  return grid.mesh().order() == 1 && grid.mesh().triangle_count() >= triangles_of_large_mesh;
}

bool Layout::has_far_field() const {
  return kind != OperatorKind::dense &&
         std::ranges::any_of(tree.far, [](const std::vector<int>& list) { return !list.empty(); });
}

std::vector<std::array<int, 2>> Layout::near_ranges(int group, bool upper) const {
  const int first = upper ? groups[group].begin : 0;
  std::vector<std::array<int, 2>> ranges;
  const auto add = [&](int begin, int end) {
    for (begin = std::max(begin, first); begin < end;) {
      const Group& other = groups[group_of_item[begin]];
      const int stop = region_count() == 1 ? end : other.end;
      if (other.region == groups[group].region) {
        ranges.push_back({begin, stop});
      }
      begin = stop;
    }
  };
  if (kind == OperatorKind::dense) {
    add(0, size());
    return ranges;
  }
  for (const int box : tree.near[groups[group].box]) {
    add(tree.boxes[box].begin, tree.boxes[box].end);
  }
  return ranges;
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

}  // namespace betti::engine
