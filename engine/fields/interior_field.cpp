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

std::vector<LayerSource> layer_sources(const Discretisation& grid, const BoundaryValues& values) {
  std::vector<LayerSource> sources;
  sources.reserve(grid.mesh().triangles.size());
  for (int triangle = 0; triangle < grid.mesh().triangle_count(); ++triangle) {
    const geometry::Triangle& nodes = grid.mesh().triangles[triangle];
    const geometry::Corners p = grid.mesh().corners(triangle);
    const std::array u{values.displacement[nodes[0]], values.displacement[nodes[1]],
                       values.displacement[nodes[2]]};
    const bool on_crack = grid.surface.kind_of(triangle) == ShellKind::crack;
    const double scale = on_crack ? 0 : grid.length / grid.modulus;
    sources.emplace_back(kernels::triangle_cell(p), scale * values.traction[triangle], u);
    for (int k = 0; k < 3 && grid.has_line_integrals(); ++k) {
      const bool open =
          grid.neighbours[triangle][k] < 0 && grid.roles[nodes[k]] == NodeRole::open_rim;
      for (int end = 0; end < 2 && open; ++end) {
        sources.emplace_back(kernels::edge_cell(p[k], p[(k + 1) % 3], end), Vec3{},
                             std::array{u[(k + end) % 3], Vec3{}, Vec3{}});
      }
    }
  }
  return sources;
}

// Sources and points in one tree.
class FieldSum {
 public:
  FieldSum(const Discretisation& grid, const std::vector<LayerSource>& sources,
           std::vector<Vec3> points, const Accuracy& accuracy)
      : material_(grid.surface.material),
        precision_(accuracy.precision(accuracy.sufficient_order)),
        points_(std::move(points)),
        fields_(points_.size()) {
    std::vector<geometry::ClusterItem> items(sources.size() + points_.size());
    double radii = 0;
    for (std::size_t i = 0; i < sources.size(); ++i) {
      items[i].anchor = sources[i].cell.centre;
      for (const Vec3& corner : sources[i].cell.corners) {
        items[i].support.include(corner);
      }
      radii += std::log(sources[i].cell.radius) / static_cast<double>(sources.size());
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
      box.lanes.emplace(material_, box.sources);
    });
  }

  void add_direct(bool near_only, const Control& control) {
    tbb::parallel_for(std::size_t{0}, boxes_.size(), [&](std::size_t target) {
      const std::vector<int>& points = boxes_[target].points;
      const std::size_t count = near_only ? tree_.near[target].size() : boxes_.size();
      tbb::parallel_for(std::size_t{0}, points.size(), [&](std::size_t i) {
        for (std::size_t k = 0; k < count; ++k) {
          const Box& source = boxes_[near_only ? tree_.near[target][k] : k];
          fields_[points[i]].add(source.lanes->field_at(points_[points[i]]));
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
      expand_sources(passes.basis(), tree_.boxes[box], boxes_[box].sources, multipole);
      return !boxes_[box].sources.empty();
    });
    passes.across();
    passes.downward([&](int box, const double* local) {
      const LocalField field(passes.basis(), tree_.boxes[box], local);
      for (const int point : boxes_[box].points) {
        fields_[point].add(field.at(points_[point]));
      }
    });
  }

  [[nodiscard]] const std::vector<LayerField>& fields() const { return fields_; }

 private:
  struct Box {
    std::vector<LayerSource> sources;
    std::optional<kernels::LayerSources> lanes;
    std::vector<int> points;
  };

  kernels::Material material_;
  fmm::Precision precision_;
  std::vector<Vec3> points_;
  std::vector<LayerField> fields_;
  geometry::ClusterTree tree_;
  std::vector<Box> boxes_;
};

}  // namespace

std::vector<FieldValue> interior_field(const Surface& surface, const BoundaryValues& values,
                                       std::span<const Vec3> points, const Control& control) {
  if (points.empty()) {
    return {};
  }
  const Discretisation grid(surface);
  std::vector<Vec3> scaled;
  for (const Vec3& point : points) {
    scaled.push_back(grid.scaled(point));
  }
  FieldSum sum(grid, layer_sources(grid, values), std::move(scaled), Accuracy(grid, {}));
  const bool direct =
      static_cast<double>(points.size()) * grid.mesh().triangle_count() <= max_direct_pairs;
  sum.add_direct(!direct, control);
  if (!direct) {
    sum.add_far();
  }
  const kernels::Material& material = surface.material;
  const kernels::Material per_length{material.lambda / grid.length, material.mu / grid.length};
  std::vector<FieldValue> result;
  for (const LayerField& field : sum.fields()) {
    result.push_back({field.displacement, per_length.stress(field.gradient)});
  }
  return result;
}

}  // namespace betti::engine
