#include "engine/fields/integrals.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/model/measures.hpp"

namespace betti::engine {
namespace {

constexpr double coarse_imbalance = 0.02;

/// The two faces of a crack cancel.
Vec3 force_through(const Solution& solution, int t) {
  if (solution.model.on_crack(t)) {
    return {};
  }
  return geometry::area(solution.model.surface.mesh.corners(t)) * solution.total.traction[t];
}

std::vector<ConditionResult> condition_results(const Solution& solution) {
  std::vector<ConditionResult> sums(solution.problem.conditions.size());
  for (int t = 0; t < solution.model.given_triangles; ++t) {
    if (const int condition = solution.model.condition_of_triangle[t]; condition >= 0) {
      const geometry::Corners p = solution.model.surface.mesh.corners(t);
      const Vec3 force = force_through(solution, t);
      sums[condition].area += geometry::area(p);
      sums[condition].force += force;
      sums[condition].moment += cross(geometry::centroid(p), force);
    }
  }
  return sums;
}

Vec3 mean_on(const std::vector<Vec3>& nodal, const geometry::Triangle& triangle) {
  return interpolated(nodal, triangle, {1.0 / 3, 1.0 / 3, 1.0 / 3});
}

/// Of a bounded body, about its background's origin.
struct Bulk {
  double volume = 0;
  Vec3 first_moment;         ///< The integral of x.
  double weight_moment = 0;  ///< The integral of (weight . x)^2.
  double radius = 0;
};

/// Sums over the tetrahedra between the origin and each triangle.
Bulk bulk_of(const Solution& solution, int body, const std::vector<int>& triangles) {
  const Vec3& weight = solution.background.weight();
  Bulk bulk;
  for (const int t : triangles) {
    if (solution.model.on_crack(t)) {
      continue;
    }
    geometry::Corners p = solution.model.surface.mesh.corners(t);
    double squares = 0;
    for (Vec3& corner : p) {
      corner -= solution.background.origin(body);
      squares += dot(weight, corner) * dot(weight, corner);
      bulk.radius = std::max(bulk.radius, norm(corner));
    }
    const double volume = dot(p[0], geometry::area_vector(p)) / 3;
    const Vec3 sum = p[0] + p[1] + p[2];
    bulk.volume += volume;
    bulk.first_moment += volume / 4 * sum;
    bulk.weight_moment += volume / 20 * (squares + dot(weight, sum) * dot(weight, sum));
  }
  return bulk;
}

/// Loads are the given tractions, the weight, and the reactions of supports that move. Those of
/// supports at rest are left out: at a cantilever's root they would hide the error.
Imbalance imbalance_of(const Solution& solution, int body, const std::vector<int>& triangles,
                       const Bulk& bulk) {
  const Model& model = solution.model;
  Vec3 force = bulk.volume * solution.background.weight();
  Vec3 moment = cross(bulk.first_moment, solution.background.weight());
  double loads = norm(force);
  double all_forces = loads;
  double support_motion = 0;
  for (const int t : triangles) {
    const geometry::Corners p = model.surface.mesh.corners(t);
    const Vec3 through = force_through(solution, t);
    force += through;
    moment += cross(geometry::centroid(p) - solution.background.origin(body), through);
    const Vec3 motion = mean_on(solution.total.displacement, model.surface.mesh.triangles[t]);
    Vec3 load = geometry::area(p) * solution.total.traction[t];
    all_forces += norm(load);
    for (int axis = 0; axis < 3; ++axis) {
      if (model.holds(t, axis)) {
        support_motion = std::max(support_motion, std::abs(motion[axis]));
        load[axis] = motion[axis] == 0 ? 0 : load[axis];
      }
    }
    loads += norm(load);
  }
  // Supports that move the body rigidly leave only the solver's error.
  const double noise = 1e-4 * model.surface.material.mu * support_motion * bulk.radius;
  if (loads == 0 || all_forces < noise) {
    return {};
  }
  return {norm(force) / loads, norm(moment) / (loads * bulk.radius)};
}

/// With the remainder r and the background b, twice the energy is the integral over the surface of
/// t_r . (u_r + 2 u_b), plus twice the energy of b. On a crack, u_r is minus the jump and u_b none.
/// A shift of the supports is left out, as it would only multiply the imbalance.
double energy_of(const Solution& solution, int body, const std::vector<int>& triangles,
                 const Bulk& bulk) {
  const Surface& surface = solution.model.surface;
  const Vec3 shift = solution.background.support_shift(body);
  double twice = bulk.weight_moment / (surface.material.lambda + 2 * surface.material.mu);
  for (const int t : triangles) {
    const geometry::Corners p = surface.mesh.corners(t);
    Vec3 motion = mean_on(solution.remainder.displacement, surface.mesh.triangles[t]);
    if (solution.problem.gravity && !solution.model.on_crack(t)) {
      // The middles of the edges integrate a quadratic exactly.
      for (int k = 0; k < 3; ++k) {
        const Vec3 middle = 0.5 * (p[k] + p[(k + 1) % 3]);
        motion += 2.0 / 3 * (solution.background.at(body, middle).displacement - shift);
      }
    }
    twice += geometry::area(p) * dot(solution.remainder.traction[t], motion);
  }
  return twice / 2;
}

}  // namespace

void integrate_loads(const Solution& solution, Results& results) {
  const Model& model = solution.model;
  results.conditions = condition_results(solution);
  const std::vector<std::vector<int>> bodies = triangles_of_bodies(model);
  double volume = 0;
  double energy = 0;
  Imbalance worst;
  for (int body = model.is_bounded(0) ? 0 : 1; body < model.body_count; ++body) {
    const Bulk bulk = bulk_of(solution, body, bodies[body]);
    const Imbalance imbalance = imbalance_of(solution, body, bodies[body], bulk);
    worst = {std::max(worst.force, imbalance.force), std::max(worst.moment, imbalance.moment)};
    results.imbalance = worst;
    volume += bulk.volume;
    energy += energy_of(solution, body, bodies[body], bulk);
  }
  if (model.is_bounded(0)) {
    results.volume = volume;
    results.strain_energy = energy;
  }
  if (std::max(worst.force, worst.moment) > coarse_imbalance) {
    results.warnings.push_back(fmt::format(
        "The imbalance of forces is {:.1f}% of the loads, and that of moments {:.1f}%: the mesh is "
        "too coarse, and support forces are off by about that much. Refine it, above all at the "
        "supports{}.",
        100 * worst.force, 100 * worst.moment,
        solution.problem.solver.method == Method::collocation ? ", or use the Galerkin method"
                                                              : ""));
  }
}

}  // namespace betti::engine
