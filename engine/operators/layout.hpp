#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/operators/accuracy.hpp"
#include "geometry/cluster_tree.hpp"

namespace betti::engine {

/// A basis function with its equation: a node's displacement or a triangle's traction.
struct Item {
  int index = 0;
  bool is_node = false;
  std::uint8_t unknown = 0;  ///< Bit c says that component c is solved for.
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

/// Consecutive items of one box: the rows of one strip of the near field.
struct Group {
  int box = 0;
  int begin = 0, end = 0;
};

/// The items in the order of their cluster tree, which says which pairs are near.
struct Layout {
  using Unknowns = std::function<std::uint8_t(const Item&)>;

  /// `options` has no `automatic` operator. `grid` must outlive the layout.
  Layout(const Discretisation& discretisation, const SolverOptions& options,
         const Unknowns& unknowns);

  const Discretisation& grid;
  Method method;
  OperatorKind kind;
  Accuracy accuracy;
  geometry::ClusterTree tree;
  std::vector<Item> items;
  std::vector<int> item_of_node;  ///< -1 on a fixed rim.
  std::vector<int> item_of_triangle;
  std::vector<Group> groups;
  std::vector<int> group_of_item;
  ItemMask active;  ///< The items with an unknown.

  [[nodiscard]] int size() const { return static_cast<int>(items.size()); }
  [[nodiscard]] int group_count() const { return static_cast<int>(groups.size()); }
  [[nodiscard]] ItemVector zeros() const { return ItemVector(3 * items.size()); }
  [[nodiscard]] bool is_symmetric() const {
    return method == Method::galerkin && kind != OperatorKind::fmm_lines;
  }
  [[nodiscard]] bool has_far_field() const;
  /// The nodes without an unknown.
  [[nodiscard]] ItemMask held_nodes() const;
  /// Whether their near entries would add at most about a quarter to those of the active items.
  [[nodiscard]] bool has_few_held_nodes() const {
    return 8 * count_of(held_nodes()) <= count_of(active);
  }
  /// The ranges of items that are near a group. With `upper`, only from that group on.
  [[nodiscard]] std::vector<std::array<int, 2>> near_ranges(int group, bool upper) const;

  /// The node or the centroid.
  [[nodiscard]] Vec3 point_of(int item) const;
  [[nodiscard]] double area_of(int item) const;
  [[nodiscard]] int shell_of(int item) const;
  /// A collocation equation is weighted so that its diagonal is as large as Galerkin's.
  [[nodiscard]] double collocation_weight(int item) const;
};

/// What the boundary conditions leave unknown.
Layout::Unknowns unknowns_of_conditions(const Discretisation& grid);

}  // namespace betti::engine
