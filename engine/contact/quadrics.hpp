#pragma once

#include <Eigen/Core>
#include <optional>

#include "engine/model/model.hpp"

namespace betti::engine {

/// The plane, cylinder, cone or sphere on which the nodes round a triangle lie. A fit of 0.02 is no
/// more than curved triangles miss a bore by, so gaps are measured on the true shape.
class Quadric {
 public:
  /// Nothing if they lie on no quadric.
  static std::optional<Quadric> through(const Model& model, int triangle);

  /// How far it lies over a point of that triangle, along the normal there.
  [[nodiscard]] double height_over(const Vec3& point, const Vec3& normal) const;

 private:
  using Terms = Eigen::Matrix<double, 10, 1>;

  Quadric(const Vec3& origin, double size) : origin_(origin), size_(size) {}
  [[nodiscard]] Terms terms_at(const Vec3& point) const;
  bool fit(const geometry::Mesh& mesh, const std::vector<int>& triangles);

  Vec3 origin_;
  double size_;
  Terms coefficients_ = Terms::Zero();  // Zero on a flat triangle.
};

}  // namespace betti::engine
