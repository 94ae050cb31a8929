#include "engine/estimate/indicators.hpp"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "engine/fields/stress_measures.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {
namespace {

// By the order. docs/accuracy.md has the measurements.
// The depth that an element's error reaches into the solid, over its size.
constexpr std::array depth_shares{0.15, 0.06};
// Through a thin wall the error is even, so the thickness takes the place of that depth.
constexpr std::array wall_shares{0.1, 0.04};
// The error of displacement, over that of the gradient times the size.
constexpr std::array displacement_shares{0.08, 0.02};

// The error of the recovered stress, over its `difference` from the element's own. On linear
// triangles the fit gains an order, but only where they are small and well shaped.
double stress_share(const geometry::Mesh& mesh, int triangle, double difference, double stress) {
  if (mesh.order() == 2) {
    // Where neighbours differ by more than 4%, the element is too coarse to show all of its error.
    return 0.55 * std::clamp(difference / (0.04 * std::max(stress, difference)), 1.0, 2.0);
  }
  const geometry::Corners p = mesh.corners(triangle);
  const double slenderness = std::pow(geometry::longest_edge(p), 2) / (5 * geometry::area(p));
  return std::min(
      (0.15 + 1.5 * difference / std::max(stress, difference)) * std::max(slenderness, 1.0), 2.0);
}

// The share of a notch's stress that an element misses if it spans much of the notch's arc. Its
// neighbours miss the peak too, so their differences do not show it.
double share_missed_in_notch(const geometry::CurvedTriangle& shape) {
  double radians = 0;
  for (int k = 0; k < 3; ++k) {
    const double depth = -dot(shape.bulges[k], shape.normal(geometry::node_places[3 + k]));
    radians = std::max(radians, 8 * depth / norm(shape.corners[(k + 1) % 3] - shape.corners[k]));
  }
  return std::min(0.15 * std::pow(radians, 4), 1.0);
}

}  // namespace

Indicators::Indicators(const Solution& solution, const MeshFacts& facts,
                       const SurfaceStress& recovered)
    : energy(solution.model.surface.mesh.triangles.size()),
      stress(energy.size()),
      displacement(energy.size()) {
  const Surface& surface = solution.model.surface;
  const int order = surface.mesh.order();
  tbb::parallel_for(0, surface.mesh.triangle_count(), [&](int t) {
    if (solution.model.on_crack(t)) {
      return;
    }
    const kernels::Material& material = surface.material_of(t);
    // In a patch of one or two elements the fit only repeats them. A share of what varies over
    // the element then stands for its error.
    const bool alone = std::ranges::all_of(facts.patches.points_of_triangle[t], [&](int point) {
      return facts.patches.triangles_of(point).size() <= 2;
    });
    const kernels::Gradient at_centre =
        alone ? element_gradient(solution, t, geometry::centre_place) : kernels::Gradient();
    double squares = 0;
    double stress_squares = 0;
    for (const auto& [s, r, weight] : quadrature::triangle_rule(2 * order)) {
      kernels::Gradient miss = element_gradient(solution, t, {s, r});
      const elements::NodeValues shapes = elements::node_shapes(order, {s, r});
      for (int i = 0; i < 3; ++i) {
        miss[i] += alone ? 0.25 * (miss[i] - at_centre[i]) : Vec3{};
        for (int place = 0; const int point : facts.patches.points_of_triangle[t]) {
          miss[i] -= shapes[place++] * recovered.gradient[point][i];
        }
        squares += weight * dot(miss[i], miss[i]);
      }
      stress_squares += weight * std::pow(von_mises(material.stress(miss)), 2);
    }
    const double size = size_of(surface.mesh, t);
    const double depth =
        std::min(depth_shares[order - 1] * size, wall_shares[order - 1] * facts.thickness[t]);
    energy[t] = material.mu * squares * geometry::area(surface.mesh.shape(t)) * depth;
    const double difference = std::sqrt(stress_squares);
    double own = 0;
    for (const int point : facts.patches.points_of_triangle[t]) {
      own = std::max(own, von_mises(recovered.stress[point]));
    }
    stress[t] =
        std::max(difference > 0 ? stress_share(surface.mesh, t, difference, own) * difference : 0,
                 share_missed_in_notch(surface.mesh.shape(t)) * own);
    displacement[t] = displacement_shares[order - 1] * std::sqrt(squares) * size;
  });
}

}  // namespace betti::engine
