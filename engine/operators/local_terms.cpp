#include "engine/operators/local_terms.hpp"

#include "engine/spaces/springs.hpp"

namespace betti::engine {
namespace {

// Calls visit(traction item, node item, entry of M).
template <class Visit>
void for_each_mass(const Layout& layout, const Visit& visit) {
  const Discretisation& grid = layout.grid;
  const auto& shares = elements::mass_shares(grid.mesh().order());
  for (int triangle = 0; triangle < grid.mesh().triangle_count(); ++triangle) {
    for (int place = 0; const int node : grid.mesh().nodes_of(triangle)) {
      for (int k = 0; k < grid.surface.tractions_each() && layout.item_of_function[node] >= 0;
           ++k) {
        visit(layout.traction_item(triangle, k), layout.item_of_function[node],
              grid.triangle_areas[triangle] * shares[k][place]);
      }
      ++place;
    }
  }
}

}  // namespace

SparseMatrix item_matrix(const Layout& layout, const std::vector<Eigen::Triplet<double>>& entries) {
  SparseMatrix matrix(Eigen::Index{3} * layout.size(), Eigen::Index{3} * layout.size());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

void add_mass_on_tractions(const Layout& layout, double factor, std::span<const double> x,
                           std::span<double> y) {
  for_each_mass(layout, [&](int traction, int node, double mass) {
    add_at(y, traction, factor * mass * value_at(x, node));
  });
}

void add_mass_on_nodes(const Layout& layout, double factor, std::span<const double> x,
                       std::span<double> y) {
  for_each_mass(layout, [&](int traction, int node, double mass) {
    add_at(y, node, factor * mass * value_at(x, traction));
  });
}

SparseMatrix half_mass(const Layout& layout) {
  std::vector<Eigen::Triplet<double>> entries;
  for_each_mass(layout, [&](int traction, int node, double mass) {
    for (int c = 0; c < 3 && layout.active[traction] != 0 && layout.active[node] != 0; ++c) {
      entries.emplace_back(3 * traction + c, 3 * node + c, 0.5 * mass);
      entries.emplace_back(3 * node + c, 3 * traction + c, 0.5 * mass);
    }
  });
  return item_matrix(layout, entries);
}

SparseMatrix spring_matrix(const Layout& layout) {
  const Discretisation& grid = layout.grid;
  std::vector<Eigen::Triplet<double>> entries;
  for (const Spring& spring : grid.surface.springs) {
    const geometry::TriangleNodes nodes = grid.mesh().nodes_of(spring.triangle);
    const SpringStiffness stiffness =
        stiffness_of(spring, grid.mesh()) / std::pow(grid.gain_of(nodes[0]), 2);
    for (int i = 0; i < 3 * nodes.count; ++i) {
      for (int j = 0; j < 3 * nodes.count; ++j) {
        const int row = layout.item_of_function[nodes[i / 3]];
        const int column = layout.item_of_function[nodes[j / 3]];
        if (row >= 0 && column >= 0 && stiffness(i, j) != 0) {
          entries.emplace_back(3 * row + i % 3, 3 * column + j % 3, stiffness(i, j));
        }
      }
    }
  }
  return item_matrix(layout, entries);
}

}  // namespace betti::engine
