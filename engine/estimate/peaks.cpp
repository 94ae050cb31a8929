#include "engine/estimate/peaks.hpp"

#include "engine/estimate/local_peaks.hpp"
#include "geometry/highest_place.hpp"

namespace betti::engine {
namespace {

using geometry::highest_place;
using geometry::Local;

constexpr double least_prominence = 0.03;
constexpr double least_share_of_peak = 0.3;
// Within a zone, a peak this many elements from the edge has a cause of its own.
constexpr double resolved_elements = 2.5;
// Between its nodes a quadratic exceeds their greatest value by at most this share of their range.
constexpr double greatest_overshoot = 1.0 / 3;

class PeakSearch {
 public:
  PeakSearch(const Answer& answer, const MeshFacts& facts, const SingularZones& zones,
             const SurfaceMeasure& measure, const std::vector<double>& errors)
      : model_(answer.solution.model),
        mesh_(model_.surface.mesh),
        patches_(facts.patches),
        zones_(zones),
        measure_(measure),
        errors_(errors),
        values_(measure.at_points) {
    for (int t = 0; t < model_.shown_triangles; ++t) {
      if (may_hold_peak(model_, t)) {
        triangles_.push_back(t);
      }
    }
  }

  // Per node, its point with the greatest value; -1 where no peak is sought.
  [[nodiscard]] std::vector<int> points_of_nodes() const {
    std::vector<int> points(mesh_.nodes.size(), -1);
    for (const int t : triangles_) {
      for (const int point : patches_.points_of_triangle[t]) {
        int& best = points[patches_.node_of_point[point]];
        best = best < 0 || values_[point] > values_[best] ? point : best;
      }
    }
    return points;
  }

  [[nodiscard]] StressPeaks::Spot at_point(int point) const {
    return {{values_[point], mesh_.nodes[patches_.node_of_point[point]]},
            errors_[point],
            patches_.triangles_of(point)[0]};
  }

  // The same, or a higher place between the nodes of its triangles.
  [[nodiscard]] StressPeaks::Spot round_point(int point) const {
    StressPeaks::Spot best = at_point(point);
    for (const int t : patches_.triangles_of(point)) {
      if (t < model_.shown_triangles && zones_.touches[t] == 0 && mesh_.order() == 2) {
        raise(t, false, best);
      }
    }
    return best;
  }

  [[nodiscard]] StressPeaks::Spot outside_zones() const {
    StressPeaks::Spot best;
    for_each_outer_point(
        [&](int point) { best = values_[point] > best.peak.value ? at_point(point) : best; });
    for (const int t : triangles_) {
      const auto [low, high] = std::ranges::minmax(patches_.points_of_triangle[t], {},
                                                   [&](int point) { return values_[point]; });
      const double overshoot =
          mesh_.order() == 1 ? 0 : greatest_overshoot * (values_[high] - values_[low]);
      if (values_[high] + overshoot > best.peak.value &&
          std::ranges::any_of(mesh_.nodes_of(t),
                              [&](int node) { return zones_.radii[node] >= 1; })) {
        raise(t, true, best);
      }
    }
    return best;
  }

  // How far above `value` the errors let any point outside the zones be.
  [[nodiscard]] double room_above(double value) const {
    double room = 0;
    for_each_outer_point(
        [&](int point) { room = std::max(room, values_[point] + errors_[point] - value); });
    return room;
  }

  [[nodiscard]] double value(int point) const { return values_[point]; }

 private:
  template <class Visit>
  void for_each_outer_point(const Visit& visit) const {
    for (const int t : triangles_) {
      for (const int point : patches_.points_of_triangle[t]) {
        if (zones_.radii[patches_.node_of_point[point]] >= 1) {
          visit(point);
        }
      }
    }
  }

  void raise(int t, bool outside, StressPeaks::Spot& best) const {
    const geometry::CurvedTriangle shape = mesh_.shape(t);
    const bool is_cut = outside && std::ranges::any_of(mesh_.nodes_of(t), [&](int node) {
                          return zones_.radii[node] < 1.5;
                        });
    const auto [at, value] = highest_place([&](Local place) {
      return is_cut && zones_.nearest(shape.point(place)).radii < 1 ? -HUGE_VAL
                                                                    : measure_.between(t, place);
    });
    if (value > best.peak.value) {
      double error = interpolation_error(mesh_, patches_, zones_, values_, t);
      for (int place = 0; const int point : patches_.points_of_triangle[t]) {
        error += std::abs(elements::node_shapes(mesh_.order(), at)[place++]) * errors_[point];
      }
      best = {{value, shape.point(at)}, error, t};
    }
  }

  const Model& model_;
  const geometry::Mesh& mesh_;
  const Patches& patches_;
  const SingularZones& zones_;
  const SurfaceMeasure& measure_;
  const std::vector<double>& errors_;
  const std::vector<double>& values_;
  std::vector<int> triangles_;
};

SurfaceMeasure on_surface(const SurfaceStress& stress, const Patches& patches,
                          StressMeasure measure) {
  std::vector<double> values(stress.stress.size());
  std::ranges::transform(stress.stress, values.begin(), measure);
  return {std::move(values), [&, measure](int t, Local at) {
            return measure(interpolated_stress(patches, stress, t, at));
          }};
}

}  // namespace

StressPeaks::StressPeaks(const Answer& answer, const MeshFacts& facts, const SingularZones& zones,
                         StressMeasure measure, const std::vector<double>& errors)
    : StressPeaks(answer, facts, zones, on_surface(answer.stress, facts.patches, measure), errors) {
}

StressPeaks::StressPeaks(const Answer& answer, const MeshFacts& facts, const SingularZones& zones,
                         const SurfaceMeasure& measure, const std::vector<double>& errors) {
  const PeakSearch search(answer, facts, zones, measure, errors);
  const std::vector<int> points = search.points_of_nodes();
  regular = outside = search.outside_zones();
  const double least =
      regular.peak.value - (1 - least_share_of_peak) * std::abs(regular.peak.value);
  std::vector<double> heights(points.size(), -HUGE_VAL);
  std::vector<double> prominences(points.size());
  for (std::size_t node = 0; node < points.size(); ++node) {
    if (points[node] >= 0 && search.value(points[node]) >= least) {
      heights[node] = search.value(points[node]);
      // On the flank of a singular edge, the error itself makes small peaks.
      prominences[node] = std::max(least_prominence * std::abs(heights[node]),
                                   zones.radii[node] < 1 ? errors[points[node]] : 0);
    }
  }
  for (const int node : local_peaks(answer.solution.model, heights, prominences)) {
    const bool singular = zones.elements[node] < (zones.radii[node] < 1 ? resolved_elements : 0);
    Spot spot = singular ? search.at_point(points[node]) : search.round_point(points[node]);
    spot.singular = singular;
    regular = !singular && spot.peak.value > regular.peak.value ? spot : regular;
    local.push_back(spot);
  }
  std::ranges::stable_sort(local, std::greater(), [](const Spot& spot) { return spot.peak.value; });
  highest =
      local.empty() || regular.peak.value > local.front().peak.value ? regular : local.front();
  regular = std::isfinite(regular.peak.value) ? regular : highest;
  regular.error = std::max(regular.error, search.room_above(regular.peak.value));
  if (!std::isfinite(highest.peak.value)) {
    highest = regular = {{0, answer.solution.model.surface.mesh.nodes.front()}};
  }
  outside = std::isfinite(outside.peak.value) ? outside : regular;
  outside.error = std::max(outside.error, search.room_above(outside.peak.value));
}

// Near a singular edge, each term of the stress's series is about the last one times the
// triangle's size over its distance. The cubic one is what the nodes cannot show.
double interpolation_error(const geometry::Mesh& mesh, const Patches& patches,
                           const SingularZones& zones, std::span<const double> values, int t) {
  const geometry::TriangleNodes& points = patches.points_of_triangle[t];
  // Round the end of a crack's mouth, stress has ridges, on which a bulge can pass through zero.
  // There a quarter of the linear term stands in for it.
  const auto [low, high] =
      std::ranges::minmax(points, {}, [&](int point) { return values[point]; });
  const bool is_at_mouth = zones.nearest(centroid(mesh.corners(t))).cause == Singularity::crack;
  const double least = is_at_mouth ? 0.25 * (values[high] - values[low]) : 0;
  double error = 0;
  for (int k = 0; k + 3 < points.count; ++k) {
    const double elements = std::max(zones.elements[mesh.middles[t][k]], 1.0);
    const double bulge =
        values[points[k + 3]] - 0.5 * (values[points[k]] + values[points[(k + 1) % 3]]);
    error = std::max(error, 0.5 * std::max(std::abs(bulge), least / elements) / elements);
  }
  return error;
}

bool may_hold_peak(const Model& model, int triangle) {
  const auto material = [&](int t) { return model.bodies[model.body_of(t)].material; };
  const int twin = model.twin_of(triangle);
  return !model.on_crack(triangle) && (twin < 0 || material(twin) != material(triangle));
}

bool has_only_cracks(const Model& model) {
  return std::ranges::all_of(model.surface.shells,
                             [](const Shell& shell) { return shell.kind == ShellKind::crack; });
}

Peak displacement_peak(const Solution& solution) {
  const Model& model = solution.model;
  const geometry::Mesh& mesh = model.surface.mesh;
  const bool cracks_only = has_only_cracks(model);
  Peak peak{0, mesh.nodes.front()};
  int highest = 0;
  for (int t = 0; t < model.shown_triangles; ++t) {
    for (const int node : mesh.nodes_of(t)) {
      const double size = norm(solution.total.displacement[node]);
      if (size > peak.value && (cracks_only || !model.on_crack(t))) {
        peak = {size, mesh.nodes[highest = node]};
      }
    }
  }
  for (int t = 0; t < model.shown_triangles && solution.is_corrected(); ++t) {
    if (std::ranges::count(mesh.nodes_of(t), highest) > 0) {
      const auto [at, size] =
          highest_place([&](Local place) { return norm(solution.displacement_at(t, place)); });
      peak = size > peak.value ? Peak{size, mesh.shape(t).point(at)} : peak;
    }
  }
  return peak;
}

double greatest_mean_stress(const Results& results) {
  const auto mean_at = [&](int point) {
    const Symmetric& s = results.stress[point];
    return std::abs(s[0] + s[1] + s[2]) / 3;
  };
  double greatest = 0;
  for (const auto& points : results.stress_points_of_triangle) {
    greatest = std::max(greatest, mean_at(std::ranges::min(points, {}, mean_at)));
  }
  return greatest;
}

double negligible_stress(const Solution& solution, const Results& results) {
  const Surface& surface = solution.model.surface;
  double motion = 0;
  for (int t = 0; t < solution.model.shown_triangles; ++t) {
    for (const int node : surface.mesh.nodes_of(t)) {
      const Vec3& total = solution.total.displacement[node];
      motion = std::max(
          motion,
          norm(surface.held[t] != 0 ? total : total - solution.remainder.displacement[node]));
    }
  }
  double load = 0;
  for (const Vec3& traction : solution.applied) {
    load = std::max(load, norm(traction));
  }
  // A closed crack has no stress of its own, and heat may leave none at all.
  for (int t = 0; t < solution.model.shown_triangles; ++t) {
    if (solution.contact != nullptr && solution.model.on_crack(t)) {
      load = std::max(load, norm(solution.contact->traction_at(t, geometry::centre_place)));
    }
    if (solution.temperatures != nullptr) {
      const int body = solution.model.body_of(t);
      const Substance& material = solution.problem.materials[solution.model.bodies[body].material];
      load = std::max(
          load, 0.1 * material.elastic.young() * std::abs(material.expansion) *
                    norm(solution.loading.linear_heat[body].slope) *
                    norm(surface.mesh.corners(t)[0] - solution.loading.linear_heat[body].origin));
    }
  }
  const double mu = std::ranges::min(surface.materials, {}, &kernels::Material::mu).mu;
  return std::max(0.03 * std::max(greatest_mean_stress(results), load) +
                      1e-4 * mu * motion / surface.mesh.bounds().diagonal(),
                  std::numeric_limits<double>::min());
}

}  // namespace betti::engine
