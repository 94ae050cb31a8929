#include "engine/fields/interior_field.hpp"

#include <tbb/parallel_for.h>

#include <optional>
#include <utility>

#include "engine/fields/field_expansions.hpp"
#include "engine/operators/accuracy.hpp"

namespace betti::engine {
namespace {

using kernels::LayerField;
using kernels::LayerSource;

// Up to so many pairs of a point and a triangle, summing them all beats the FMM's set-up.
constexpr double max_direct_pairs = 3e7;
constexpr double items_per_box = 250;
constexpr double leaf_side_in_radii = 11;

// What one triangle adds to the identity, in the units of the grid and with mu = 1.
struct ElementValues {
  ElementValues(const Discretisation& grid, const BoundaryValues& values, int triangle)
      : shape(grid.mesh().shape(triangle)) {
    const geometry::TriangleNodes nodes = grid.mesh().nodes_of(triangle);
    std::ranges::transform(nodes, displacements.begin(),
                           [&](int node) { return values.displacement[node]; });
    const double mu = grid.modulus * std::pow(grid.gain_of(nodes[0]), 2);
    const int count = grid.surface.tractions_each();
    for (int k = 0; k < count && grid.surface.kind_of(triangle) != ShellKind::crack; ++k) {
      tractions[k] = grid.length / mu * values.traction[count * triangle + k];
    }
    for (int k = 0; k < 3; ++k) {
      open[k] = grid.has_line_integrals() && grid.neighbours[triangle][k] < 0 &&
                grid.roles[nodes[k]] == NodeRole::open_rim;
    }
  }

  void add_to(std::vector<LayerSource>& sources) const {
    const geometry::Corners& p = shape.corners;
    const auto& u = displacements;
    sources.emplace_back(kernels::triangle_cell(p), tractions[0], std::array{u[0], u[1], u[2]});
    for (int k = 0; k < 3; ++k) {
      for (int end = 0; end < 2 && open[k]; ++end) {
        sources.emplace_back(kernels::edge_cell(p[k], p[(k + 1) % 3], end), Vec3{},
                             std::array{u[(k + end) % 3], Vec3{}, Vec3{}});
      }
    }
  }
  void add_to(std::vector<kernels::CurvedSource>& sources) const {
    const double area = geometry::area(shape);
    for (int side = -1; side < 3; ++side) {
      if (side < 0 || open[side]) {
        sources.push_back({shape,
                           side,
                           displacements,
                           {area * tractions[0], area * tractions[1], area * tractions[2]}});
      }
    }
  }

  geometry::CurvedTriangle shape;
  std::array<Vec3, elements::max_nodes> displacements;
  std::array<Vec3, elements::max_tractions> tractions;
  std::array<bool, 3> open{};  // Whether a side has line integrals.
};

// Sources and points in one tree.
template <class Source>
class FieldSum {
 public:
  FieldSum(const kernels::Material& material, const std::vector<Source>& sources,
           std::vector<Vec3> points, const Accuracy& accuracy)
      : material_(material),
        precision_(accuracy.precision(accuracy.sufficient_order)),
        points_(std::move(points)),
        fields_(points_.size()) {
    std::vector<geometry::ClusterItem> items(sources.size() + points_.size());
    double radii = 0;
    for (std::size_t i = 0; i < sources.size(); ++i) {
      items[i].anchor = sources[i].centre();
      items[i].support = sources[i].bounds();
      radii += std::log(sources[i].radius()) / static_cast<double>(sources.size());
    }
    for (std::size_t i = 0; i < points_.size(); ++i) {
      geometry::ClusterItem& item = items[sources.size() + i];
      item.support.include(item.anchor = points_[i]);
    }
    tree_ = geometry::build_cluster_tree(
        items, {items_per_box, max_fmm_levels, fmm::max_overhang / 2,
                leaf_side_in_radii * std::exp(radii), accuracy.separation});
    boxes_.resize(tree_.boxes.size());
    tbb::parallel_for(std::size_t{0}, boxes_.size(), [&](std::size_t index) {
      Box& box = boxes_[index];
      for (int i = tree_.boxes[index].begin; i < tree_.boxes[index].end; ++i) {
        if (const int item = tree_.order[i]; item < std::ssize(sources)) {
          box.sources.push_back(sources[item]);
        } else {
          box.points.push_back(item - static_cast<int>(sources.size()));
        }
      }
      if (!box.sources.empty()) {
        box.lanes.emplace(material_, box.sources);
      }
    });
  }

  void add_direct(bool near_only, const Control& control) {
    tbb::parallel_for(std::size_t{0}, boxes_.size(), [&](std::size_t target) {
      const std::vector<int>& points = boxes_[target].points;
      const std::size_t count = near_only ? tree_.near[target].size() : boxes_.size();
      tbb::parallel_for(std::size_t{0}, points.size(), [&](std::size_t i) {
        for (std::size_t k = 0; k < count; ++k) {
          const Box& source = boxes_[near_only ? tree_.near[target][k] : k];
          if (source.lanes) {
            fields_[points[i]].add(source.lanes->field_at(points_[points[i]]));
          }
        }
      });
      control.check();
    });
  }

  void add_far() {
    std::vector<std::uint8_t> has_points;
    for (const Box& box : boxes_) {
      has_points.push_back(box.points.empty() ? 0 : 1);
    }
    fmm::Passes passes(tree_, precision_, material_, field_channels, std::move(has_points));
    passes.upward([&](int box, double* multipole) {
      expand_sources<Source>(passes.basis(), tree_.boxes[box], boxes_[box].sources, multipole);
      return !boxes_[box].sources.empty();
    });
    passes.across(passes.all_targets());
    passes.downward(passes.all_targets(), [&](int box, const double* local) {
      const LocalField field(passes.basis(), tree_.boxes[box], local);
      for (const int point : boxes_[box].points) {
        fields_[point].add(field.at(points_[point]));
      }
    });
  }

  [[nodiscard]] const std::vector<LayerField>& fields() const { return fields_; }

 private:
  struct Box {
    std::vector<Source> sources;
    std::optional<kernels::LayerSources<Source>> lanes;
    std::vector<int> points;
  };

  kernels::Material material_;
  fmm::Precision precision_;
  std::vector<Vec3> points_;
  std::vector<LayerField> fields_;
  geometry::ClusterTree tree_;
  std::vector<Box> boxes_;
};

template <class Source>
std::vector<LayerField> sum_fields(const Discretisation& grid, const BoundaryValues& values,
                                   int region, std::vector<Vec3> points, const Control& control) {
  std::vector<Source> sources;
  for (int triangle = 0; triangle < grid.mesh().triangle_count(); ++triangle) {
    if (grid.surface.shell_of(triangle).region == region) {
      ElementValues(grid, values, triangle).add_to(sources);
    }
  }
  const bool direct =
      static_cast<double>(points.size() * sources.size()) * grid.mesh().order() <= max_direct_pairs;
  FieldSum<Source> sum(grid.surface.materials[region], sources, std::move(points),
                       Accuracy(grid, {}));
  sum.add_direct(!direct, control);
  if (!direct) {
    sum.add_far();
  }
  return sum.fields();
}

}  // namespace

std::vector<FieldValue> interior_field(const Surface& surface, const BoundaryValues& values,
                                       int region, std::span<const Vec3> points,
                                       const Control& control) {
  if (points.empty()) {
    return {};
  }
  const Discretisation grid(surface);
  std::vector<Vec3> scaled;
  for (const Vec3& point : points) {
    scaled.push_back(grid.scaled(point));
  }
  const auto sum =
      surface.mesh.order() == 1 ? sum_fields<LayerSource> : sum_fields<kernels::CurvedSource>;
  const kernels::Material& material = surface.materials[region];
  const kernels::Material per_length{material.lambda / grid.length, material.mu / grid.length};
  std::vector<FieldValue> result;
  for (const LayerField& field : sum(grid, values, region, std::move(scaled), control)) {
    result.push_back({field.displacement, per_length.stress(field.gradient)});
  }
  return result;
}

}  // namespace betti::engine
