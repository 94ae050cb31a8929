#pragma once

#include <span>

#include "engine/problem.hpp"
#include "kernels/kelvin.hpp"
#include "quadrature/gauss.hpp"

namespace betti::engine {

/// A job's Kelvin field, for boundary values and error norms.
class ExactField {
 public:
  ExactField(const kernels::Material& material, const KelvinField& field)
      : field_(field), factors_(material), material_(material) {}

  [[nodiscard]] Vec3 displacement(const Vec3& point) const {
    return kernels::kelvin_displacement(material_, point - field_.source, field_.force);
  }

  /// t = mu / r^3 [(iso - dyad) ((F.R) n - (R.n) F - (F.n) R) - 6 dyad (F.R) (R.n) R / r^2]
  [[nodiscard]] Vec3 traction(const Vec3& point, const Vec3& normal) const {
    const Vec3 offset = point - field_.source;
    const Vec3& force = field_.force;
    const double inverse = 1 / norm(offset);
    const double along = dot(force, offset);
    const double height = dot(offset, normal);
    const Vec3 skew = along * normal - height * force - dot(force, normal) * offset;
    return material_.mu * inverse * inverse * inverse *
           ((factors_.iso - factors_.dyad) * skew -
            6 * factors_.dyad * along * height * inverse * inverse * offset);
  }

  /// A rule that integrates the field over a triangle to about six digits, unless the source is
  /// closer than the triangle is long.
  [[nodiscard]] std::span<const quadrature::TrianglePoint> rule_for(
      const geometry::Corners& triangle, int order) const {
    const double lengths_away =
        norm(geometry::centroid(triangle) - field_.source) / geometry::longest_edge(triangle);
    if (lengths_away > 8) {
      return quadrature::triangle_rule(2 + 2 * order);
    }
    return quadrature::triangle_rule(lengths_away > 2 ? 8 : quadrature::max_triangle_degree);
  }

 private:
  KelvinField field_;
  kernels::KelvinFactors factors_;
  kernels::Material material_;
};

}  // namespace betti::engine
