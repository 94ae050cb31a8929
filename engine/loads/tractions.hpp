#pragma once

#include <functional>
#include <span>
#include <vector>

#include "elements/cubics.hpp"
#include "engine/rigid_motion.hpp"
#include "geometry/mesh.hpp"
#include "quadrature/gauss.hpp"

/// Between fields of traction and their coefficients on a mesh.
namespace betti::engine {

using TractionCoefficients = std::array<Vec3, elements::max_tractions>;

/// The coefficients that do the same work as `traction(point, normal)` on every displacement of
/// their own order. On a flat triangle, a constant stays exact.
template <class Traction>
TractionCoefficients project_traction(const geometry::Mesh& mesh, int triangle,
                                      std::span<const quadrature::TrianglePoint> rule,
                                      const Traction& traction) {
  const geometry::CurvedTriangle shape = mesh.shape(triangle);
  const int count = elements::traction_count(mesh.order());
  const double area = geometry::area(shape);
  TractionCoefficients sums{};
  Vec3 first;
  for (const quadrature::TrianglePoint& q : rule) {
    const Vec3 area_vector = shape.area_vector({q.s, q.t});
    const Vec3 value = (shape.is_flat() ? 1 : norm(area_vector) / area) *
                       traction(shape.point({q.s, q.t}), normalized(area_vector));
    first = &q == rule.data() ? value : first;
    for (int k = 0; k < count; ++k) {
      sums[k] += count * q.weight * elements::traction_shapes(mesh.order(), {q.s, q.t})[k] *
                 (value - first);
    }
  }
  for (int k = 0; k < count; ++k) {
    sums[k] += first;
  }
  return sums;
}

/// A triangle's coefficients as a force per reference area.
elements::Cubic<Vec3> force_of(const geometry::CurvedTriangle& shape,
                               std::span<const Vec3> coefficients);

/// A traction, by the point and the normal.
using TractionField = std::function<Vec3(const Vec3& point, const Vec3& normal)>;

/// What `coefficients` lack of a traction, as far as the next order's displacements feel it.
elements::Cubic<Vec3> excess_force(const geometry::Mesh& mesh, int triangle,
                                   std::span<const quadrature::TrianglePoint> rule,
                                   const TractionField& traction,
                                   const TractionCoefficients& coefficients);

/// The traction at a place of a triangle, from the coefficients of the whole mesh.
Vec3 traction_at(const geometry::Mesh& mesh, const std::vector<Vec3>& coefficients, int triangle,
                 geometry::Local at);
/// The same from the triangle's own.
Vec3 traction_at(const geometry::CurvedTriangle& shape, std::span<const Vec3> coefficients,
                 geometry::Local at);

/// The force of the coefficients on some triangles, and its moment about a point.
Motion resultant_on(const geometry::Mesh& mesh, const std::vector<Vec3>& coefficients,
                    std::span<const int> triangles, const Vec3& point);

/// Adds the traction a + b x (x - c) that has exactly this force, and this moment about `point`.
/// Returns that traction, or none if the triangles are too few to carry the moment.
TractionField add_resultant(const geometry::Mesh& mesh, std::span<const int> triangles,
                            const Motion& resultant, const Vec3& point,
                            std::vector<Vec3>& coefficients);

}  // namespace betti::engine
