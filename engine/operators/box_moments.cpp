#include "engine/operators/box_moments.hpp"

#include <algorithm>

#include "engine/operators/carriers.hpp"
#include "kernels/dense.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {
namespace {

using Rule = std::span<const quadrature::TrianglePoint>;

void put_active_first(const Layout& layout, MomentTable& table) {
  std::ranges::sort(table.items);
  table.items.erase(std::unique(table.items.begin(), table.items.end()), table.items.end());
  table.active =
      static_cast<int>(std::stable_partition(table.items.begin(), table.items.end(),
                                             [&](int item) { return layout.active[item] != 0; }) -
                       table.items.begin());
}

// The nodes whose functions are cut by some triangles.
std::vector<int> cut_nodes(const Layout& layout, std::span<const int> triangles) {
  std::vector<int> items;
  for (const int triangle : triangles) {
    for (const int node : layout.grid.mesh().triangles[triangle]) {
      if (layout.grid.roles[node] == NodeRole::inner) {
        items.push_back(layout.item_of_function[node]);
      }
    }
  }
  return items;
}

// Without `cutting` triangles, nodes have their whole functions.
std::vector<kernels::Carrier> carriers_of(const Layout& layout, const BoxMoments& moments,
                                          std::span<const int> cutting) {
  CarrierList list(layout.grid);
  const std::vector<int>& nodes = moments.nodes.items;
  for (int slot = 0; const int item : moments.forces.items) {
    list.add(layout.items[item].function, slot++);
  }
  for (const int triangle : cutting) {
    for (int k = 0; k < 3; ++k) {
      const int node = layout.grid.mesh().triangles[triangle][k];
      if (const auto at = std::ranges::find(nodes, layout.item_of_function[node]);
          at != nodes.end()) {
        list.add_node_part(triangle, k, static_cast<int>(at - nodes.begin()));
      }
    }
  }
  for (int slot = 0; cutting.empty() && slot < std::ssize(nodes); ++slot) {
    list.add(layout.items[nodes[slot]].function, slot);
  }
  // The far field is not integrated by parts across a cut, so it has no use for sides.
  std::vector<kernels::Carrier> carriers = std::move(list).finish();
  std::erase_if(carriers, [](const kernels::Carrier& carrier) { return carrier.side >= 0; });
  return carriers;
}

// Normals that leave the span by less than this do so below the rounding of the tables.
constexpr double least_departure = 1e-8;

void extend_span(std::vector<Vec3>& directions, Vec3 normal) {
  for (int pass = 0; pass < 2; ++pass) {
    for (const Vec3& direction : directions) {
      normal -= dot(normal, direction) * direction;
    }
    if (norm(normal) <= least_departure) {
      return;
    }
    normal = normal / norm(normal);
  }
  directions.push_back(normal);
}

// A curved element's area vector is quadratic, so its values at the rule's points span them all.
std::vector<Vec3> span_of_normals(const Discretisation& grid, Rule rule,
                                  std::span<const kernels::Carrier> carriers) {
  std::vector<Vec3> directions;
  for (const kernels::Carrier& carrier : carriers) {
    if (std::ranges::max(carrier.node_slots) < 0 || directions.size() == 3) {
      continue;
    }
    const geometry::CurvedTriangle shape = grid.mesh().shape(carrier.triangle);
    for (const auto& point : grid.mesh().order() == 1 ? rule.first(1) : rule) {
      extend_span(directions, shape.normal({point.s, point.t}));
    }
  }
  return directions;
}

void narrow(const kernels::Aligned<double>& sums, kernels::Arena* arena, MomentTable& table) {
  table.values = kernels::make_table<float>(sums.size(), arena);
  std::ranges::transform(sums, table.values.begin(),
                         [](double sum) { return static_cast<float>(sum); });
}

struct MomentSums {
  kernels::Aligned<double> forces, nodes;
};

// Adds the integrals of one triangle's functions at a time.
class MomentRule {
 public:
  MomentRule(const Discretisation& grid, const fmm::Basis& basis, const geometry::Cluster& box,
             const BoxMoments& moments, Rule rule)
      : grid_(grid),
        basis_(basis),
        box_(box),
        order_(grid.mesh().order()),
        node_rows_(moments.nodes.rows_per_item),
        directions_(moments.directions),
        rule_(rule),
        values_(rule_.size() * basis.stride()),
        weights_(std::max(node_rows_, 1) * rule_.size()),
        area_vectors_(rule_.size()) {}

  void add(const kernels::Carrier& carrier, MomentSums& sums) {
    const geometry::CurvedTriangle shape = grid_.mesh().shape(carrier.triangle);
    const std::ptrdiff_t stride = basis_.stride();
    for (std::ptrdiff_t p = 0; p < std::ssize(rule_); ++p) {
      basis_.evaluate(box_, shape.point(place(p)), &values_[p * stride]);
      area_vectors_[p] = shape.area_vector(place(p));
    }
    for (int k = 0; k < elements::max_tractions; ++k) {
      if (const int slot = carrier.traction_slots[k]; slot >= 0) {
        add_rows(1, &sums.forces[slot * stride], [&](std::size_t p, int /*row*/) {
          return grid_.triangle_areas[carrier.triangle] *
                 elements::traction_shapes(order_, place(p))[k];
        });
      }
    }
    for (int a = 0; a < elements::max_nodes; ++a) {
      if (const int slot = carrier.node_slots[a]; slot >= 0) {
        add_rows(node_rows_, &sums.nodes[stride * node_rows_ * slot], [&](std::size_t p, int row) {
          const int curl = row - static_cast<int>(directions_.size());
          return curl < 0 ? elements::node_shapes(order_, place(p))[a] *
                                dot(area_vectors_[p], directions_[row])
                          : elements::node_curls(shape, order_, place(p))[a][curl];
        });
      }
    }
  }

 private:
  [[nodiscard]] geometry::Local place(std::size_t p) const { return {rule_[p].s, rule_[p].t}; }

  template <class Density>
  void add_rows(int rows, double* to, const Density& density) {
    for (int row = 0; row < rows; ++row) {
      for (std::size_t p = 0; p < rule_.size(); ++p) {
        weights_[row * rule_.size() + p] = rule_[p].weight * density(p, row);
      }
    }
    const int points = static_cast<int>(rule_.size());
    kernels::multiply_add({rows, points, basis_.stride()}, {weights_.data(), points},
                          values_.data(), to);
  }

  const Discretisation& grid_;
  const fmm::Basis& basis_;
  const geometry::Cluster& box_;
  int order_, node_rows_;
  std::span<const Vec3> directions_;
  Rule rule_;
  kernels::Aligned<double> values_;
  std::vector<double> weights_;
  std::vector<Vec3> area_vectors_;
};

}  // namespace

BoxMoments compute_moments(const Layout& layout, const fmm::Basis& basis,
                           const MomentRequest& request) {
  const auto [box, region, kind, rule_order, kept, arena] = request;
  const geometry::Cluster& cluster = layout.tree.boxes[box];
  const bool cuts = kind == MomentKind::cut_by_triangles && kept;
  BoxMoments moments;
  std::vector<int> cutting;
  const parallel::Range own = layout.own_items().within({cluster.begin, cluster.end});
  for (int item = own.begin; item < own.end; ++item) {
    const bool is_node = layout.items[item].is_node && kind != MomentKind::points;
    if (layout.region_of(item) != region) {
      continue;
    }
    if (has_kept_moments(layout, item) == kept) {
      (is_node ? moments.nodes : moments.forces).items.push_back(item);
    }
    if (cuts && !is_node) {
      cutting.push_back(layout.triangle_of(item));
    }
  }
  if (cuts) {
    moments.nodes.items = cut_nodes(layout, cutting);
  }
  put_active_first(layout, moments.forces);
  put_active_first(layout, moments.nodes);
  std::vector<kernels::Carrier> carriers;
  if (kind != MomentKind::points) {
    carriers = carriers_of(layout, moments, cutting);
  }
  const Rule points =
      quadrature::triangle_rule(2 * layout.grid.mesh().order() + (rule_order <= 8 ? 2 : 4));
  moments.directions = span_of_normals(layout.grid, points, carriers);
  moments.nodes.rows_per_item = static_cast<int>(moments.directions.size()) +
                                (layout.kind == OperatorKind::fmm_regularized ? 3 : 0);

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
    MomentRule rule(layout.grid, basis, cluster, moments, points);
    for (const kernels::Carrier& carrier : carriers) {
      rule.add(carrier, sums);
    }
  }
  narrow(sums.forces, arena, moments.forces);
  narrow(sums.nodes, arena, moments.nodes);
  return moments;
}

// The normals at the centres of one triangle at each node stand for all.
double kept_moment_rows(const Layout& layout) {
  const int curls = layout.kind == OperatorKind::fmm_regularized ? 3 : 0;
  double rows = 0;
  for (const geometry::Cluster& box : layout.tree.boxes) {
    std::vector<Vec3> directions;
    double nodes = 0;
    for (int item = box.begin; item < box.end; ++item) {
      if (!layout.items[item].is_node) {
        rows += has_kept_moments(layout, item) ? 1 : 0;
        continue;
      }
      ++nodes;
      if (directions.size() < 3) {
        const int triangle = layout.grid.triangles_at(layout.items[item].function).front();
        extend_span(directions, layout.grid.mesh().shape(triangle).normal(geometry::centre_place));
      }
    }
    rows += nodes * static_cast<double>(directions.size() + curls);
  }
  return rows;
}

}  // namespace betti::engine
