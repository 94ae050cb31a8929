#include "engine/fields/error_norms.hpp"

#include <bit>

#include "engine/loads/exact_field.hpp"
#include "engine/loads/tractions.hpp"
#include "engine/model/measures.hpp"

namespace betti::engine {
namespace {

/// A translation and a rotation about a body's origin.
struct RigidMotion {
  Vec3 shift;
  Vec3 turn;

  [[nodiscard]] Vec3 at(const Vec3& offset) const { return shift + cross(turn, offset); }
  void subtract(double factor, const RigidMotion& other) {
    shift -= factor * other.shift;
    turn -= factor * other.turn;
  }
};

/// The L2 product of two rigid motions over a body's surface, in the held or in all components.
double product_of(const Solution& solution, int body, const std::vector<int>& triangles,
                  const std::array<RigidMotion, 2>& motions, bool held_only) {
  double sum = 0;
  for (const int t : triangles) {
    if (held_only && solution.model.surface.held[t] == 0) {
      continue;
    }
    const geometry::CurvedTriangle shape = solution.model.surface.mesh.shape(t);
    for (const quadrature::TrianglePoint& q : quadrature::triangle_rule(shape.is_flat() ? 2 : 8)) {
      const double weight = q.weight * norm(shape.area_vector({q.s, q.t}));
      const Vec3 offset = shape.point({q.s, q.t}) - solution.background.origin(body);
      const Vec3 first = motions[0].at(offset);
      const Vec3 second = motions[1].at(offset);
      for (int axis = 0; axis < 3; ++axis) {
        sum +=
            !held_only || solution.model.holds(t, axis) ? weight * first[axis] * second[axis] : 0;
      }
    }
  }
  return sum;
}

/// An orthonormal basis of the rigid motions that move no held component of a body. Gram-Schmidt
/// over the supports leaves these without length.
std::vector<RigidMotion> free_motions(const Solution& solution, int body,
                                      const std::vector<int>& triangles) {
  const auto clamped = [&](int t) { return std::popcount(solution.model.surface.held[t]) == 3; };
  if (!solution.model.is_bounded(body) || std::ranges::any_of(triangles, clamped)) {
    return {};
  }
  // Takes the basis out of `motion`, and returns the square of what is left.
  const auto reduce = [&](RigidMotion& motion, const std::vector<RigidMotion>& basis, bool held) {
    for (const RigidMotion& unit : basis) {
      motion.subtract(product_of(solution, body, triangles, {motion, unit}, held), unit);
    }
    return product_of(solution, body, triangles, {motion, motion}, held);
  };
  std::vector<RigidMotion> hindered;
  std::vector<RigidMotion> unhindered;
  for (int mode = 0; mode < 6; ++mode) {
    RigidMotion motion;
    (mode < 3 ? motion.shift : motion.turn)[mode % 3] = 1;
    const double whole = reduce(motion, {}, false);
    const double on_supports = reduce(motion, hindered, true);
    const bool is_free = on_supports < 1e-14 * whole;
    const double length = std::sqrt(is_free ? reduce(motion, unhindered, false) : on_supports);
    (is_free ? unhindered : hindered).push_back({motion.shift / length, motion.turn / length});
  }
  return unhindered;
}

struct Squares {
  double error = 0;
  double exact = 0;

  void add(double weight, const Vec3& difference, const Vec3& value) {
    error += weight * dot(difference, difference);
    exact += weight * dot(value, value);
  }
  [[nodiscard]] double relative() const { return std::sqrt(std::max(error, 0.0) / exact); }
};

}  // namespace

ErrorNorms error_norms(const Solution& solution, const KelvinField& field) {
  const Surface& surface = solution.model.surface;
  const std::vector<std::vector<int>> bodies = triangles_of_bodies(solution.model);
  const ExactField exact(surface.materials[0], field);
  Squares displacement;
  Squares traction;
  for (int body = 0; body < solution.model.body_count(); ++body) {
    const std::vector<RigidMotion> motions = free_motions(solution, body, bodies[body]);
    std::vector<double> shares(motions.size());
    for (const int t : bodies[body]) {
      const geometry::CurvedTriangle shape = surface.mesh.shape(t);
      for (const quadrature::TrianglePoint& q :
           exact.rule_for(shape.corners, surface.mesh.order())) {
        const Vec3 x = shape.point({q.s, q.t});
        const double area = norm(shape.area_vector({q.s, q.t}));
        const Vec3 u = exact.displacement(x);
        const Vec3 load = exact.traction(x, shape.normal({q.s, q.t}));
        const Vec3 miss =
            interpolated(surface.mesh, solution.total.displacement, t, {q.s, q.t}) - u;
        displacement.add(area * q.weight, miss, u);
        traction.add(area * q.weight,
                     traction_at(surface.mesh, solution.total.traction, t, {q.s, q.t}) - load,
                     load);
        for (std::size_t m = 0; m < motions.size(); ++m) {
          shares[m] +=
              area * q.weight * dot(miss, motions[m].at(x - solution.background.origin(body)));
        }
      }
    }
    for (const double share : shares) {
      displacement.error -= share * share;
    }
  }
  return {displacement.relative(), traction.relative()};
}

}  // namespace betti::engine
