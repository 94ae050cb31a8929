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

constexpr int field_values = 12;

// The displacement, and then its gradient, in which curls take the place of the dipoles.
fmm::Mixing mixing_of_field() {
  fmm::Mixing mixing(field_values, field_channels.count());
  for (int i = 0; i < 3; ++i) {
    const auto add_without_dipoles = [&](int value, int axis) {
      mixing.weight(value, i, axis) += 1;
      mixing.weight(value, curl_channel((i + 1) % 3, (i + 2) % 3), axis) += 1;
      mixing.weight(value, curl_channel((i + 2) % 3, (i + 1) % 3), axis) -= 1;
    };
    add_without_dipoles(i, fmm::Mixing::no_axis);
    mixing.weight(i, first_dipole_channel + i) -= 1;
    for (int k = 0; k < 3; ++k) {
      const int slope = 3 + 3 * i + k;
      add_without_dipoles(slope, k);
      mixing.weight(slope, curl_channel((k + 2) % 3, i), (k + 1) % 3) -= 1;
      mixing.weight(slope, curl_channel((k + 1) % 3, i), (k + 2) % 3) += 1;
    }
  }
  return mixing;
}

// Whether a side of a triangle has line integrals.
bool is_open(const Discretisation& grid, int triangle, int side) {
  return grid.has_line_integrals() && grid.neighbours[triangle][side] < 0 &&
         grid.roles[grid.mesh().triangles[triangle][side]] == NodeRole::open_rim;
}

// From a traction to that in the units of the grid, with mu = 1. A crack's tractions cancel.
double traction_factor(const Discretisation& grid, int triangle) {
  const double gain = grid.gain_of(grid.mesh().triangles[triangle][0]);
  return grid.surface.kind_of(triangle) == ShellKind::crack
             ? 0
             : grid.length / (grid.modulus * gain * gain);
}

void add_sources(const Discretisation& grid, const Solution& solution, int triangle,
                 std::vector<LayerSource>& sources) {
  const geometry::Corners p = grid.mesh().corners(triangle);
  std::array<Vec3, 3> u;
  std::ranges::transform(grid.mesh().triangles[triangle], u.begin(),
                         [&](int node) { return solution.remainder.displacement[node]; });
  sources.emplace_back(kernels::triangle_cell(p),
                       traction_factor(grid, triangle) * solution.remainder.traction[triangle], u);
  for (int k = 0; k < 3; ++k) {
    for (int end = 0; end < 2 && is_open(grid, triangle, k); ++end) {
      sources.emplace_back(kernels::edge_cell(p[k], p[(k + 1) % 3], end), Vec3{},
                           std::array{u[(k + end) % 3], Vec3{}, Vec3{}});
    }
  }
}

void add_sources(const Discretisation& grid, const Solution& solution, int triangle,
                 std::vector<kernels::CurvedSource>& sources) {
  elements::ElementField field = solution.remainder_on(triangle);
  for (Vec3& force : field.force) {
    force = traction_factor(grid, triangle) / (grid.length * grid.length) * force;
  }
  for (int side = -1; side < 3; ++side) {
    if (side < 0 || is_open(grid, triangle, side)) {
      sources.push_back({grid.mesh().shape(triangle), side, field});
    }
  }
}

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
      SourceExpansion expansion(passes.basis(), tree_.boxes[box], field_channels);
      std::array<kernels::SourcePoint, kernels::fine_points> points;
      for (const Source& source : boxes_[box].sources) {
        for (int q = 0; q < kernels::fine_points; ++q) {
          points[q] = source.point(q);
        }
        expansion.add(points);
      }
      expansion.add_to(multipole);
      return !boxes_[box].sources.empty();
    });
    passes.across(passes.all_targets());
    passes.downward(passes.all_targets(), [&](int box, const double* local) {
      static const fmm::Mixing mixing = mixing_of_field();
      const LocalFields fields(passes.basis(), tree_.boxes[box], local, mixing, field_values);
      for (const int point : boxes_[box].points) {
        const auto f = fields.at(points_[point]);
        fields_[point].add({{f[0], f[1], f[2]},
                            {Vec3{f[3], f[4], f[5]}, {f[6], f[7], f[8]}, {f[9], f[10], f[11]}}});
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

// `add(triangle, sources)` appends those of each triangle of the region.
template <class Source, class Add>
std::vector<LayerField> sum_fields(const Discretisation& grid, int region,
                                   const kernels::Material& material, std::span<const Vec3> points,
                                   const Add& add, const Control& control) {
  std::vector<Source> sources;
  for (int triangle = 0; triangle < grid.mesh().triangle_count(); ++triangle) {
    if (grid.surface.shell_of(triangle).region == region) {
      add(triangle, sources);
    }
  }
  std::vector<Vec3> scaled(points.size());
  std::ranges::transform(points, scaled.begin(), [&](const Vec3& p) { return grid.scaled(p); });
  const bool direct =
      static_cast<double>(points.size() * sources.size()) * grid.mesh().order() <= max_direct_pairs;
  FieldSum<Source> sum(material, sources, std::move(scaled), Accuracy(grid, {}));
  sum.add_direct(!direct, control);
  if (!direct) {
    sum.add_far();
  }
  return sum.fields();
}

}  // namespace

std::vector<FieldValue> interior_field(const Solution& solution, int region,
                                       std::span<const Vec3> points, const Control& control) {
  if (points.empty()) {
    return {};
  }
  const Surface& surface = solution.model.surface;
  const Discretisation grid(surface);
  const auto add = [&](int t, auto& sources) { add_sources(grid, solution, t, sources); };
  const auto sum = surface.mesh.order() == 1 && !solution.is_corrected()
                       ? sum_fields<LayerSource, decltype(add)>
                       : sum_fields<kernels::CurvedSource, decltype(add)>;
  const kernels::Material& material = surface.materials[region];
  const kernels::Material per_length{material.lambda / grid.length, material.mu / grid.length};
  std::vector<FieldValue> result;
  for (const LayerField& field :
       sum(grid, region, grid.surface.materials[region], points, add, control)) {
    result.push_back({field.displacement, per_length.stress(field.gradient)});
  }
  return result;
}

std::vector<FieldValue> thermal_field(const Solution& solution, int region,
                                      std::span<const Vec3> points, std::span<const int> bodies,
                                      const Control& control) {
  if (points.empty()) {
    return {};
  }
  const Model& model = solution.model;
  const Discretisation grid(model.surface);
  const std::vector<LinearHeat>& linear = solution.loading.linear_heat;
  const auto sum = [&](bool of_moment) {
    const auto add = [&](int t, std::vector<kernels::CurvedSource>& sources) {
      elements::ElementField field = nonlinear_part(model, *solution.temperatures, linear, t);
      field = of_moment ? heat_moment(model.surface.mesh.shape(t), field, grid.origin) : field;
      std::ranges::for_each(field.force, [&](Vec3& force) { force = force / grid.length; });
      sources.push_back({grid.mesh().shape(t), -1, field, true});
    };
    return sum_fields<kernels::CurvedSource>(grid, region, kernels::Material::conductor(1), points,
                                             add, control);
  };
  const std::vector<LayerField> heats = sum(false);
  const std::vector<LayerField> moments = solution.problem.has_stress ? sum(true) : heats;
  std::vector<FieldValue> fields;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Substance& material = solution.problem.materials[model.bodies[bodies[k]].material];
    const double heat = heats[k].displacement.x;
    const Vec3 slope = heats[k].gradient[0] / grid.length;
    const Vec3 x = points[k] - grid.origin;
    // The stress is 2 mu (grad u - m T I).
    kernels::Gradient strain;
    for (int i = 0; i < 3; ++i) {
      strain[i] =
          0.5 * swelling(material) *
          (x[i] * slope - moments[k].gradient[i] / grid.length - heat * geometry::unit_vector(i));
    }
    fields.push_back(
        {0.5 * swelling(material) * (heat * x - moments[k].displacement),
         kernels::Material{0, material.elastic.mu}.stress(strain),
         solution.problem.reference_temperature + heat + linear[bodies[k]].at(points[k]),
         -material.conductivity.value_or(0) * (slope + linear[bodies[k]].slope)});
  }
  return fields;
}

}  // namespace betti::engine
