#include "engine/operators/box_moments.hpp"

#include <algorithm>

#include "engine/operators/carriers.hpp"
#include "fmm/point_sums.hpp"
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

// Adds the integrals of one triangle's functions at a time. The nodes' rows follow the forces'.
class MomentRule {
 public:
  MomentRule(const Discretisation& grid, const BoxMoments& moments, Rule rule)
      : grid_(grid),
        order_(grid.mesh().order()),
        moments_(moments),
        rule_(rule),
        points_(rule.size()),
        area_vectors_(rule.size()) {
    for (std::size_t p = 0; p < rule.size(); ++p) {
      node_shapes_.push_back(elements::node_shapes(order_, place(p)));
      traction_shapes_.push_back(elements::traction_shapes(order_, place(p)));
    }
  }

  void add(const kernels::Carrier& carrier, fmm::PointSums& sums) {
    const geometry::CurvedTriangle shape = grid_.mesh().shape(carrier.triangle);
    const bool has_nodes = !moments_.nodes.items.empty();
    for (std::size_t p = 0; p < rule_.size(); ++p) {
      points_[p] = shape.point(place(p));
      area_vectors_[p] =
          has_nodes && (p == 0 || order_ > 1) ? shape.area_vector(place(p)) : area_vectors_[0];
    }
    rows_.clear();
    weights_.clear();
    for (int k = 0; k < elements::max_tractions; ++k) {
      if (const int slot = carrier.traction_slots[k]; slot >= 0) {
        add_row(slot, [&](std::size_t p) {
          return grid_.triangle_areas[carrier.triangle] * traction_shapes_[p][k];
        });
      }
    }
    for (int a = 0; a < elements::max_nodes; ++a) {
      if (carrier.node_slots[a] >= 0) {
        add_node(shape, a, carrier.node_slots[a]);
      }
    }
    sums.add(points_, rows_, weights_);
  }

 private:
  [[nodiscard]] geometry::Local place(std::size_t p) const { return {rule_[p].s, rule_[p].t}; }

  void add_node(const geometry::CurvedTriangle& shape, int a, int slot) {
    const int count = moments_.nodes.rows_per_item;
    const int first = static_cast<int>(moments_.forces.items.size()) + count * slot;
    for (int row = 0; row < count; ++row) {
      const int curl = row - static_cast<int>(moments_.directions.size());
      add_row(first + row, [&](std::size_t p) {
        return curl < 0 ? node_shapes_[p][a] * dot(area_vectors_[p], moments_.directions[row])
                        : elements::node_curls(shape, order_, place(p))[a][curl];
      });
    }
  }

  template <class Density>
  void add_row(int row, const Density& density) {
    rows_.push_back(row);
    for (std::size_t p = 0; p < rule_.size(); ++p) {
      weights_.push_back(rule_[p].weight * density(p));
    }
  }

  const Discretisation& grid_;
  int order_;
  const BoxMoments& moments_;
  Rule rule_;
  std::vector<elements::NodeValues> node_shapes_;
  std::vector<elements::TractionValues> traction_shapes_;
  std::vector<Vec3> points_, area_vectors_;
  std::vector<int> rows_;
  std::vector<double> weights_;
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

  const auto force_rows = static_cast<int>(moments.forces.items.size());
  const int node_rows = static_cast<int>(moments.nodes.items.size()) * moments.nodes.rows_per_item;
  fmm::PointSums sums(basis, cluster, force_rows + node_rows);
  for (int row = 0; row < force_rows && kind == MomentKind::points; ++row) {
    const int item = moments.forces.items[row];
    sums.add(std::array{layout.point_of(item)}, std::array{row},
             std::array{layout.collocation_weight(item)});
  }
  MomentRule rule(layout.grid, moments, points);
  for (const kernels::Carrier& carrier : carriers) {
    rule.add(carrier, sums);
  }
  const std::size_t stride = basis.stride();
  moments.forces.values = kernels::make_table<float>(stride * force_rows, arena);
  moments.nodes.values = kernels::make_table<float>(stride * node_rows, arena);
  sums.write(0, moments.forces.values);
  sums.write(force_rows, moments.nodes.values);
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
