#include "engine/loads/load_sizes.hpp"

#include <algorithm>
#include <numbers>

#include "engine/loads/adapted_rules.hpp"
#include "geometry/input_error.hpp"

namespace betti::engine {
namespace {

constexpr int most_load_peaks = 500;

/// A quadrature point of a load.
struct LoadPoint {
  Site site;
  double area = 0;
  double magnitude = 0;
};

/// The largest radius within which the load's mean is a fifth of that at the peak. Beside a step,
/// and even in the corner of one, it never falls that far.
double width_of_peak(const std::vector<LoadPoint>& points, const LoadPoint& peak, double least) {
  std::array<double, 24> ring_loads{};  // Ring k ends at the radius least 2^(k/2).
  for (const LoadPoint& other : points) {
    const Vec3 offset = (other.site.point - peak.site.point) / least;
    const auto ring = static_cast<std::size_t>(std::ilogb(std::max(2 * dot(offset, offset), 1.0)));
    ring_loads[std::min(ring, ring_loads.size() - 1)] += other.area * other.magnitude;
  }
  const double least_area = std::numbers::pi * least * least;
  const double height = std::min(peak.magnitude, ring_loads[0] / least_area);
  double width = least;
  double load = 0;
  for (int k = 0; k < std::ssize(ring_loads); ++k) {
    load += ring_loads[k];
    width = load >= std::ldexp(least_area, k) * height / 5 ? least * std::pow(2, k / 2.0) : width;
  }
  return width;
}

void add_sizes_of_peaks(const geometry::Mesh& mesh, const Condition& condition,
                        std::vector<SizeSample>& sizes) {
  const auto magnitude = [&](const Site& site) {
    const auto of = [&](const Value& value) { return value ? value(site) : 0; };
    const auto& [x, y, z] = condition.traction;
    // A later condition may replace this one where it has no value; else the solve refuses it.
    try {
      return std::hypot(of(condition.pressure), norm(Vec3{of(x), of(y), of(z)}));
    } catch (const geometry::InputError&) {
      return 0.0;
    }
  };
  const AdaptedRules::Rule plain = quadrature::triangle_rule(4);
  const AdaptedRules rules(
      mesh, condition.triangles, plain,
      [&](const Site& site) {
        return Vec3{magnitude(site), 0, 0};
      },
      0.01);
  std::vector<LoadPoint> points;
  std::vector<LoadPoint> candidates;
  for (const int t : condition.triangles) {
    const geometry::CurvedTriangle shape = mesh.shape(t);
    for (const quadrature::TrianglePoint& q : rules.of(t)) {
      const Site site{shape.point({q.s, q.t}), t};
      points.push_back({site, q.weight * area(shape.corners), magnitude(site)});
      if (rules.of(t).size() > plain.size()) {
        candidates.push_back(points.back());
      }
    }
  }
  std::ranges::stable_sort(candidates, {}, &LoadPoint::magnitude);
  const double greatest = candidates.empty() ? 0 : candidates.back().magnitude;
  for (int count = 0; count < most_load_peaks && !candidates.empty() &&
                      candidates.back().magnitude > greatest / 10;
       ++count) {
    const LoadPoint peak = candidates.back();
    const double width = width_of_peak(points, peak, rules.narrowest() / 2);
    if (width < longest_edge(mesh.corners(peak.site.triangle))) {
      sizes.push_back({peak.site.point, width / 3});
    }
    std::erase_if(candidates, [&](const LoadPoint& other) {
      return norm(other.site.point - peak.site.point) < width / 2;
    });
  }
}

}  // namespace

Problem with_loads_resolved(const Problem& problem, const Control& control) {
  MeshRequest request{problem.sizes, {}};
  for (const Problem& each : problem.stages.empty() ? std::span(&problem, 1) : problem.stages) {
    const auto add = [&](const auto& conditions) {
      for (const Condition& condition : conditions) {
        if (condition.has_formula) {
          add_sizes_of_peaks(each.mesh, condition, request.sizes);
          control.check();
        }
      }
    };
    add(each.conditions);
    add(each.heat);
    for (const LoadCase& load_case : each.cases) {
      add(load_case.conditions);
      add(load_case.heat);
    }
  }
  return request.sizes.size() > problem.sizes.size() ? problem.remesh(request, control) : problem;
}

}  // namespace betti::engine
