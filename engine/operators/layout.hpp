#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/operators/accuracy.hpp"
#include "engine/spaces/unknown_map.hpp"
#include "geometry/cluster_tree.hpp"
#include "parallel/shares.hpp"

namespace betti::engine {

/// A basis function with its equation: a node's displacement, or a coefficient of traction.
struct Item {
  int function = 0;  ///< Its number in the Discretisation; a node's is the node's.
  bool is_node = false;
};

/// Three values per item.
using ItemVector = std::vector<double>;
/// Non-zero for the items that take part.
using ItemMask = std::vector<std::uint8_t>;

inline Vec3 value_at(std::span<const double> values, int item) {
  const double* at = &values[3 * static_cast<std::size_t>(item)];
  return {at[0], at[1], at[2]};
}
inline void add_at(std::span<double> values, int item, const Vec3& value) {
  double* at = &values[3 * static_cast<std::size_t>(item)];
  at[0] += value.x;
  at[1] += value.y;
  at[2] += value.z;
}

/// The items on which x is not zero.
ItemMask support_of(std::span<const double> x);
std::ptrdiff_t count_of(const ItemMask& mask);

/// Consecutive items of one box and one region: the rows of one strip of the near field. The
/// groups of a cluster hold the same sites, in different regions.
struct Group {
  int box = 0;
  int cluster = 0;
  int region = 0;
  int begin = 0, end = 0;
};

/// The items in the order of their cluster tree, which says which pairs are near. Items of
/// different regions have no entry between them.
struct Layout {
  /// `options` has no `automatic` operator. `discretisation` must outlive the layout.
  Layout(const Discretisation& discretisation, const SolverOptions& options,
         const Accuracy& chosen_accuracy, const FunctionUse& use);

  const Discretisation& grid;
  Method method;
  OperatorKind kind;
  Accuracy accuracy;
  geometry::ClusterTree tree;  ///< Its boxes' ranges count items.
  std::vector<Item> items;
  std::vector<int> item_of_function;  ///< -1 on a fixed rim.
  std::vector<Group> groups;
  std::vector<int> group_of_item;
  ItemMask active;       ///< The items that an unknown reaches.
  ItemMask reacting;     ///< The nodes with a reaction.
  ItemMask starts_site;  ///< The first item of a site in its group.
  /// Of the groups. Every rank has the whole layout, and item vectors with room for all items.
  parallel::Shares shares;

  [[nodiscard]] int size() const { return static_cast<int>(items.size()); }
  [[nodiscard]] int group_count() const { return static_cast<int>(groups.size()); }
  [[nodiscard]] ItemVector zeros() const { return ItemVector(3 * items.size()); }
  [[nodiscard]] bool is_symmetric() const {
    return method == Method::galerkin && kind != OperatorKind::fmm_lines;
  }
  [[nodiscard]] bool is_dense_and_symmetric() const {
    return kind == OperatorKind::dense && is_symmetric();
  }
  [[nodiscard]] bool has_far_field() const;
  /// Whether near entries are rounded to 24 bits. That is about the rounding of their integrals,
  /// but thin parts, which get finer rules, are spared even that.
  [[nodiscard]] bool has_short_entries() const { return has_short_entries_; }
  [[nodiscard]] const parallel::Communicator& ranks() const { return shares.ranks(); }
  [[nodiscard]] bool is_divided() const { return shares.rank_count() > 1; }
  /// Of a group, or of their number.
  [[nodiscard]] int first_item(int group) const {
    return group < group_count() ? groups[group].begin : size();
  }
  [[nodiscard]] parallel::Range own_items() const {
    return {first_item(shares.own().begin), first_item(shares.own().end)};
  }
  /// Of the entries of an ItemVector.
  [[nodiscard]] parallel::Range own_values() const {
    return {3 * own_items().begin, 3 * own_items().end};
  }
  [[nodiscard]] parallel::Shares value_shares() const {
    return shares.mapped([this](int group) { return 3 * first_item(group); });
  }
  [[nodiscard]] int region_count() const { return static_cast<int>(grid.gains.size()); }
  /// The nodes that are not active.
  [[nodiscard]] ItemMask held_nodes() const;
  /// Whether their near entries would add at most about a quarter to those of the active items.
  [[nodiscard]] bool has_few_held_nodes() const {
    return 8 * count_of(held_nodes()) <= count_of(active);
  }
  /// Whether integrals that only reactions and later load cases need are computed again then. On a
  /// large mesh, the fifth of the memory that they take matters more than their time.
  [[nodiscard]] bool saves_memory() const;
  /// Whether all entries of the nodes that are not active are stored, or only those with active
  /// nodes.
  [[nodiscard]] bool stores_all_of_held_nodes() const {
    // Quadratic elements have no fast product with tractions.
    return grid.mesh().order() == 2 || (has_few_held_nodes() && !saves_memory());
  }
  /// The ranges of items that are near a group. With `upper`, only from that group on.
  [[nodiscard]] std::vector<std::array<int, 2>> near_ranges(int group, bool upper) const;

  [[nodiscard]] int traction_item(int triangle, int k = 0) const {
    return item_of_function[grid.traction_function(triangle, k)];
  }
  /// Of a traction's item.
  [[nodiscard]] int triangle_of(int item) const {
    return grid.triangle_and_place(items[item].function)[0];
  }
  [[nodiscard]] Vec3 point_of(int item) const { return grid.point_of(items[item].function); }
  [[nodiscard]] double area_of(int item) const { return grid.area_of(items[item].function); }
  [[nodiscard]] double gain_of(int item) const { return grid.gain_of(items[item].function); }
  [[nodiscard]] int shell_of(int item) const { return grid.shell_of(items[item].function); }
  [[nodiscard]] int region_of(int item) const { return groups[group_of_item[item]].region; }
  /// A collocation equation is weighted so that its diagonal is as large as Galerkin's.
  [[nodiscard]] double collocation_weight(int item) const;

 private:
  void add_cluster(int box, std::span<const int> functions, const FunctionUse& use);

  bool has_short_entries_ = false;
};

}  // namespace betti::engine
