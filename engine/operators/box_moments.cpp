#include "engine/operators/box_moments.hpp"

#include <algorithm>

#include "engine/operators/strip_cells.hpp"
#include "kernels/dense.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {
namespace {

void put_active_first(const Layout& layout, MomentTable& table) {
  std::ranges::sort(table.items);
  table.items.erase(std::unique(table.items.begin(), table.items.end()), table.items.end());
  table.active =
      static_cast<int>(std::stable_partition(table.items.begin(), table.items.end(),
                                             [&](int item) { return layout.active[item] != 0; }) -
                       table.items.begin());
}

// The nodes whose functions are cut by the triangles of `forces`.
std::vector<int> cut_nodes(const Layout& layout, const MomentTable& forces) {
  std::vector<int> items;
  for (const int item : forces.items) {
    for (const int node : layout.grid.mesh().triangles[layout.items[item].index]) {
      if (layout.grid.roles[node] == NodeRole::inner) {
        items.push_back(layout.item_of_node[node]);
      }
    }
  }
  return items;
}

std::vector<kernels::Cell> carrying_cells(const Layout& layout, const BoxMoments& moments,
                                          MomentKind kind) {
  CellList list(layout.grid);
  const std::vector<int>& nodes = moments.nodes.items;
  for (int slot = 0; const int item : moments.forces.items) {
    const int triangle = layout.items[item].index;
    list.add_traction(triangle, slot++);
    for (int k = 0; k < 3 && kind == MomentKind::cut_by_triangles; ++k) {
      const int node = layout.grid.mesh().triangles[triangle][k];
      if (const auto at = std::ranges::find(nodes, layout.item_of_node[node]); at != nodes.end()) {
        list.add_node_part(triangle, k, static_cast<int>(at - nodes.begin()));
      }
    }
  }
  for (int slot = 0; kind == MomentKind::whole_functions && slot < std::ssize(nodes); ++slot) {
    list.add_node(layout.items[nodes[slot]].index, slot);
  }
  // The far field is not integrated by parts across a cut, so it has no use for edges.
  std::vector<kernels::Cell> cells = std::move(list).finish();
  std::erase_if(cells, [](const auto& cell) { return cell.kind == kernels::CellKind::edge; });
  return cells;
}

struct MomentSums {
  kernels::Aligned<double> forces, nodes;
};

void integrate_cells(const std::vector<kernels::Cell>& cells, const fmm::Basis& basis,
                     const geometry::Cluster& box, int node_rows, MomentSums& sums) {
  const std::span rule = quadrature::triangle_rule(basis.order() <= 8 ? 4 : 6);
  const int points = static_cast<int>(rule.size());
  const std::ptrdiff_t stride = basis.stride();
  kernels::Aligned<double> values(points * stride);
  std::vector<double> weights(std::ptrdiff_t{node_rows} * points);
  const auto add_rows = [&](int rows, double* to) {
    kernels::multiply_add({rows, points, basis.stride()}, {weights.data(), points}, values.data(),
                          to);
  };
  for (const kernels::Cell& cell : cells) {
    for (int p = 0; p < points; ++p) {
      basis.evaluate(box, geometry::point_at(cell.corners, rule[p].s, rule[p].t),
                     &values[p * stride]);
      weights[p] = cell.weight * rule[p].weight;
    }
    if (cell.traction_slot >= 0) {
      add_rows(1, &sums.forces[cell.traction_slot * stride]);
    }
    for (int a = 0; a < 3; ++a) {
      if (cell.node_slots[a] < 0) {
        continue;
      }
      for (int p = 0; p < points; ++p) {
        const double shape = std::array{1 - rule[p].s - rule[p].t, rule[p].s, rule[p].t}[a];
        for (int row = 0; row < node_rows; ++row) {
          weights[row * points + p] = cell.weight * rule[p].weight *
                                      (row < 3 ? shape * cell.normal[row] : cell.curls[a][row - 3]);
        }
      }
      add_rows(node_rows, &sums.nodes[stride * node_rows * cell.node_slots[a]]);
    }
  }
}

}  // namespace

BoxMoments compute_moments(const Layout& layout, const fmm::Basis& basis, int box,
                           MomentKind kind) {
  const geometry::Cluster& cluster = layout.tree.boxes[box];
  BoxMoments moments;
  moments.nodes.rows_per_item = layout.kind == OperatorKind::fmm_regularized ? 6 : 3;
  for (int item = cluster.begin; item < cluster.end; ++item) {
    const bool is_node = layout.items[item].is_node && kind != MomentKind::points;
    (is_node ? moments.nodes : moments.forces).items.push_back(item);
  }
  if (kind == MomentKind::cut_by_triangles) {
    moments.nodes.items = cut_nodes(layout, moments.forces);
  }
  put_active_first(layout, moments.forces);
  put_active_first(layout, moments.nodes);

  const std::size_t stride = basis.stride();
  MomentSums sums{
      kernels::Aligned<double>(stride * moments.forces.items.size()),
      kernels::Aligned<double>(stride * moments.nodes.items.size() * moments.nodes.rows_per_item)};
  if (kind == MomentKind::points) {
    for (double* row = sums.forces.data(); const int item : moments.forces.items) {
      basis.evaluate(cluster, layout.point_of(item), row);
      const double weight = layout.collocation_weight(item);
      row = std::transform(row, row + stride, row, [=](double value) { return weight * value; });
    }
  } else {
    integrate_cells(carrying_cells(layout, moments, kind), basis, cluster,
                    moments.nodes.rows_per_item, sums);
  }
  moments.forces.values.assign(sums.forces.begin(), sums.forces.end());
  moments.nodes.values.assign(sums.nodes.begin(), sums.nodes.end());
  return moments;
}

}  // namespace betti::engine
