#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "geometry/vec3.hpp"

namespace betti::meshing {

/// Where a point lies in one face of a shape.
struct Foot {
  int face = 0;
  std::array<double, 2> parameters{};
  geometry::Vec3 normal{};  ///< As the triangles turn. Zero at a tip.
};

/// A point of a shape.
struct ShapePoint {
  static constexpr int in_face = 0;
  static constexpr int fixed = -1;

  geometry::Vec3 point;
  int curve = in_face;   ///< Or `fixed`, as where curves meet.
  double parameter = 0;  ///< On that curve.
  std::vector<Foot> feet{};

  /// For a face that it lies in.
  [[nodiscard]] const Foot& foot(int face) const {
    return *std::ranges::find(feet, face, &Foot::face);
  }
};

/// The true faces and curves of a part.
class Shape {
 public:
  Shape() = default;
  virtual ~Shape() = default;
  Shape(const Shape&) = delete;
  Shape& operator=(const Shape&) = delete;

  struct Term {
    const ShapePoint* of;
    double weight;
  };
  /// The point of a face at a weighted mean of the parameters of some that are close together.
  [[nodiscard]] virtual ShapePoint blend(int face, std::span<const Term> terms) const = 0;
  /// With a foot in each of `faces`.
  [[nodiscard]] virtual ShapePoint on_curve(int curve, double parameter,
                                            std::span<const int> faces) const = 0;
};

}  // namespace betti::meshing
