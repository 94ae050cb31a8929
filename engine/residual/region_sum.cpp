#include "engine/residual/region_sum.hpp"

#include <tbb/parallel_for.h>

#include "engine/fields/field_expansions.hpp"
#include "engine/options.hpp"

namespace betti::engine {
namespace {

using geometry::Vec3;
using kernels::max_lanes;

// These balance the direct sums against M2L.
constexpr double elements_per_box = 160;
constexpr double box_side_in_radii = 11;
// Single precision sums this many sources at a time.
constexpr std::size_t sources_per_sum = 128;

// The channels as they are, and then the gradient of each of the traction's.
constexpr int first_slope = first_traction_channel;
constexpr int local_count = first_slope + 9;

fmm::Mixing mixing_of_potentials() {
  fmm::Mixing mixing(local_count, equation_channels.count());
  for (int i = 0; i < 3; ++i) {
    mixing.weight(i, i) = 1;
    mixing.weight(first_dipole_channel + i, first_dipole_channel + i) = 1;
    for (int k = 0; k < 3; ++k) {
      mixing.weight(curl_channel(k, i), curl_channel(k, i)) = 1;
      mixing.weight(first_slope + 3 * k + i, first_traction_channel + i, k) = 1;
    }
  }
  return mixing;
}

fmm::Mixing mixing_of_tractions() {
  fmm::Mixing mixing(3, equation_channels.count());
  for (int i = 0; i < 3; ++i) {
    mixing.weight(i, first_traction_channel + i) = 1;
  }
  return mixing;
}

}  // namespace

// Per element, its points at middle range and then those at far range.
struct RegionSum::Densities {
  std::vector<kernels::DensityPoint> points;
  Effort effort = Effort::full;
  std::size_t each = 0;
  std::vector<std::uint8_t> has_traction;
};

RegionSum::RegionSum(const geometry::Mesh& mesh, const std::vector<int>& triangles,
                     const kernels::Material& material, const ResidualRules& rules,
                     std::vector<std::vector<int>>& neighbours)
    : mesh_(mesh), material_(material), precision_(rules.precision) {
  std::vector<geometry::ClusterItem> items;
  double radii = 0;
  for (const int t : triangles) {
    const kernels::Ball ball(mesh.shape(t));
    items.push_back({ball.centre, mesh.shape(t).bounds()});
    radii += std::log(ball.radius) / static_cast<double>(triangles.size());
  }
  tree_ = geometry::build_cluster_tree(
      items, {elements_per_box, std::ssize(triangles) > rules.most_direct ? max_fmm_levels : 0,
              fmm::max_overhang / 2, box_side_in_radii * std::exp(radii), rules.separation});
  for (int box = 0; const geometry::Cluster& cluster : tree_.boxes) {
    geometry::split_by_medians(
        std::span(tree_.order).subspan(cluster.begin, cluster.end - cluster.begin), items, 2);
    for (int begin = cluster.begin; begin < cluster.end; begin += max_lanes) {
      batches_.push_back({box, begin, std::min(begin + max_lanes, cluster.end), {}});
    }
    ++box;
  }
  for (const int item : tree_.order) {
    balls_.emplace_back(mesh.shape(triangles_.emplace_back(triangles[item])));
  }
  tbb::parallel_for(std::size_t{0}, batches_.size(),
                    [&](std::size_t k) { find_neighbours(batches_[k], rules, neighbours); });
}

void RegionSum::find_neighbours(Batch& batch, const ResidualRules& rules,
                                std::vector<std::vector<int>>& close) const {
  kernels::Ball around = balls_[(batch.begin + batch.end) / 2];
  double largest = 0;
  for (int test = batch.begin; test < batch.end; ++test) {
    around.radius =
        std::max(around.radius, norm(balls_[test].centre - around.centre) + balls_[test].radius);
    largest = std::max(largest, balls_[test].radius);
  }
  for (const int box : tree_.near[batch.box]) {
    for (int source = tree_.boxes[box].begin; source < tree_.boxes[box].end; ++source) {
      const kernels::Ball& ball = balls_[source];
      if (norm(ball.centre - around.centre) >
          around.radius + ball.radius + rules.middle_radii * std::max(ball.radius, largest)) {
        continue;
      }
      Neighbour& neighbour = batch.neighbours.emplace_back(Neighbour{source, 0, 0});
      for (int test = batch.begin; test < batch.end; ++test) {
        // The same way round for both of a pair, so that rounding cannot part them.
        const kernels::Ball& first = balls_[std::min(test, source)];
        const kernels::Ball& second = balls_[std::max(test, source)];
        if (first.is_within(rules.close_radii, second)) {
          close[triangles_[test]].push_back(triangles_[source]);
        } else {
          (first.is_within(rules.middle_radii, second) ? neighbour.at_middle_range
                                                       : neighbour.at_far_range) |=
              1U << (test - batch.begin);
        }
      }
    }
  }
  for (int test = batch.begin; test < batch.end; ++test) {
    std::ranges::sort(close[triangles_[test]]);
  }
}

std::vector<kernels::DistantSource> RegionSum::sources_for(const Batch& batch, Range range,
                                                           const Densities& densities) const {
  const std::size_t first =
      range == middle_range ? 0 : places_for(mesh_.order(), middle_range, densities.effort).size();
  std::vector<kernels::DistantSource> sources;
  const auto add = [&](int element, std::uint16_t lanes) {
    if (lanes != 0) {
      sources.push_back({&densities.points[element * densities.each + first],
                         kernels::narrowed(balls_[element].centre - balls_[batch.begin].centre),
                         lanes, densities.has_traction[element] != 0});
    }
  };
  if (range == middle_range) {
    for (const Neighbour& neighbour : batch.neighbours) {
      add(neighbour.element, neighbour.at_middle_range);
    }
    return sources;
  }
  const auto all = static_cast<std::uint16_t>((1U << (batch.end - batch.begin)) - 1);
  auto next = batch.neighbours.begin();
  for (const int box : tree_.near[batch.box]) {
    for (int element = tree_.boxes[box].begin; element < tree_.boxes[box].end; ++element) {
      const bool is_next = next != batch.neighbours.end() && next->element == element;
      add(element, is_next ? (next++)->at_far_range : all);
    }
  }
  return sources;
}

void RegionSum::add_direct(const Batch& batch, Range range, const Densities& densities,
                           kernels::Sought sought, std::span<elements::ElementField> rows) const {
  const std::vector<kernels::CubicPlace>& places =
      places_for(mesh_.order(), range, densities.effort);
  const int count = batch.end - batch.begin;
  std::vector<kernels::TestLanes> tests(places.size());
  for (int lane = 0; lane < count; ++lane) {
    const geometry::CurvedTriangle shape = mesh_.shape(triangles_[batch.begin + lane]);
    for (std::size_t p = 0; p < places.size(); ++p) {
      kernels::put_lane(tests[p].position, lane,
                        shape.point(places[p].at) - balls_[batch.begin].centre);
      kernels::put_lane(tests[p].area_vector, lane, shape.area_vector(places[p].at));
    }
  }
  const std::vector<kernels::DistantSource> sources = sources_for(batch, range, densities);
  std::vector<kernels::SumLanes> part(places.size());
  std::vector<std::array<double, kernels::PotentialSums::count>> sums(places.size() * count);
  for (std::size_t first = 0; first < sources.size(); first += sources_per_sum) {
    kernels::sum_distant_potentials(
        tests, std::span(sources).subspan(first, std::min(sources_per_sum, sources.size() - first)),
        sought, part);
    for (std::size_t k = 0; k < sums.size(); ++k) {
      const kernels::SumLanes& from = part[k / count];
      const std::size_t lane = k % count;
      for (int c = 0; c < kernels::PotentialSums::count; ++c) {
        sums[k][c] += from[c][lane];
      }
    }
  }
  for (int lane = 0; lane < count; ++lane) {
    const int t = triangles_[batch.begin + lane];
    const geometry::CurvedTriangle shape = mesh_.shape(t);
    for (std::size_t p = 0; p < places.size(); ++p) {
      engine::add_rows(shape, places[p], {material_, sums[p * count + lane]}, rows[t]);
    }
  }
}

void RegionSum::add_far(std::span<const elements::ElementField> fields,
                        std::span<elements::ElementField> rows) {
  if (!passes_) {
    std::vector<std::uint8_t> has_tests;
    has_tests.reserve(tree_.boxes.size());
    for (const geometry::Cluster& cluster : tree_.boxes) {
      has_tests.push_back(cluster.end > cluster.begin ? 1 : 0);
    }
    passes_.emplace(tree_, precision_, material_, equation_channels, std::move(has_tests));
  }
  const std::vector<kernels::CubicPlace>& places = places_for(mesh_.order(), middle_range);
  const auto own = [&](int box) {
    return std::span(triangles_)
        .subspan(tree_.boxes[box].begin, tree_.boxes[box].end - tree_.boxes[box].begin);
  };
  passes_->upward([&](int box, double* multipole) {
    SourceExpansion expansion(passes_->basis(), tree_.boxes[box], equation_channels);
    std::vector<kernels::SourcePoint> points(places.size());
    for (const int t : own(box)) {
      const kernels::CurvedSource source{mesh_.shape(t), -1, fields[t]};
      std::ranges::transform(places, points.begin(), [&](const kernels::CubicPlace& place) {
        return source.point_at(place);
      });
      expansion.add(points);
    }
    expansion.add_to(multipole);
    return !own(box).empty();
  });
  passes_->across(passes_->all_targets());
  passes_->downward(passes_->all_targets(), [&](int box, const double* local) {
    static const std::array mixings{mixing_of_potentials(), mixing_of_tractions()};
    const LocalFields most(passes_->basis(), tree_.boxes[box], local, mixings[0], local_count);
    const LocalFields rest(passes_->basis(), tree_.boxes[box], local, mixings[1], 3);
    for (const int t : own(box)) {
      const geometry::CurvedTriangle shape = mesh_.shape(t);
      for (const kernels::CubicPlace& place : places) {
        const auto values = most.at(shape.point(place.at));
        const auto at = [&](int first) {
          return Vec3{values[first], values[first + 1], values[first + 2]};
        };
        const auto traction = rest.at(shape.point(place.at));
        Potentials potentials;
        potentials.conducts = material_.conducts;
        potentials.kelvin = at(0);
        potentials.traction = {traction[0], traction[1], traction[2]};
        potentials.source_layer = at(first_dipole_channel);
        for (int k = 0; k < 3; ++k) {
          potentials.curls[k] = at(curl_channel(0, k));
          potentials.test_layer += shape.area_vector(place.at)[k] * at(first_slope + 3 * k);
        }
        engine::add_rows(shape, place, potentials, rows[t]);
      }
    }
  });
}

void RegionSum::add_rows(std::span<const elements::ElementField> fields,
                         std::span<const std::uint8_t> needs_gaps, kernels::Sought sought,
                         Effort effort, std::span<elements::ElementField> rows,
                         const Control& control) {
  Densities densities;
  densities.effort = effort;
  densities.each = places_for(mesh_.order(), middle_range, densities.effort).size() +
                   places_for(mesh_.order(), far_range, densities.effort).size();
  densities.points.resize(densities.each * triangles_.size());
  densities.has_traction.resize(triangles_.size());
  tbb::parallel_for(std::size_t{0}, triangles_.size(), [&](std::size_t element) {
    const kernels::CurvedSource source{mesh_.shape(triangles_[element]), -1,
                                       fields[triangles_[element]]};
    kernels::DensityPoint* to = &densities.points[element * densities.each];
    for (const Range range : {middle_range, far_range}) {
      for (const kernels::CubicPlace& place : places_for(mesh_.order(), range, densities.effort)) {
        *to++ = narrowed(source.point_at(place), balls_[element].centre);
      }
    }
    densities.has_traction[element] = source.field.force == elements::Cubic<Vec3>{} ? 0 : 1;
  });
  tbb::parallel_for(std::size_t{0}, batches_.size(), [&](std::size_t k) {
    control.check();
    const Batch& batch = batches_[k];
    const bool gaps = std::any_of(triangles_.begin() + batch.begin, triangles_.begin() + batch.end,
                                  [&](int t) { return needs_gaps[t] != 0; });
    if (sought == kernels::Sought::laplace_gaps && !gaps) {
      return;
    }
    const kernels::Sought own =
        sought == kernels::Sought::all && !gaps ? kernels::Sought::all_but_source_layers : sought;
    add_direct(batch, middle_range, densities, own, rows);
    add_direct(batch, far_range, densities, own, rows);
  });
  if (std::ranges::any_of(tree_.far, [](const std::vector<int>& far) { return !far.empty(); })) {
    add_far(fields, rows);
  }
}

}  // namespace betti::engine
