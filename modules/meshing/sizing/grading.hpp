#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "geometry/vec3.hpp"

namespace betti::meshing {

/// Asks for edges of about `size`, or shorter, within `radius` of a point.
struct SizeSample {
  geometry::Vec3 point;
  double size = 0;
  double radius = 0;
  /// If not zero, edges in this direction may be as long as it is. The point is then the middle of
  /// a segment in that direction, which goes `reach` each way.
  geometry::Vec3 along{};
  double reach = 0;
  /// The pass of a job that has asked for it, or 0. Later passes refine a mesh in place.
  std::int64_t pass = 0;

  bool operator==(const SizeSample&) const = default;
};

/// Lengths and positions times `factor`.
inline std::vector<SizeSample> scaled_samples(std::vector<SizeSample> samples, double factor) {
  for (SizeSample& each : samples) {
    each = {factor * each.point, factor * each.size,  factor * each.radius,
            factor * each.along, factor * each.reach, each.pass};
  }
  return samples;
}

/// Local sizes. They bound the edges at x by
///   h(x) = min over the samples of size + gradation max(|x - point| - radius, 0).
struct Grading {
  std::vector<SizeSample> samples;
  double gradation = 0.6;

  void add(const std::vector<SizeSample>& more) {
    samples.insert(samples.end(), more.begin(), more.end());
  }
  bool operator==(const Grading&) const = default;
};

/// How a mesh that is left to Betti follows the shape.
struct ShapeRule {
  double elements_per_diagonal = 8;  ///< Of the bounding box; for a job without a size.
  double elements_per_circle = 10;
  double size_per_thickness = 10;  ///< On a wall.
  /// The curvature of a CAD face asks for no finer elements. Its circles and the samples still do.
  double finest_per_diagonal = 40;

  /// Six quadratic elements miss a circle's area by 0.11%. This keeps that to a ninth of
  /// `accuracy`.
  static ShapeRule for_accuracy(double accuracy) {
    return {.elements_per_circle = std::round(6 * std::pow(std::max(0.01 / accuracy, 1.0), 0.25))};
  }

  bool operator==(const ShapeRule&) const = default;
};

/// No size may be a smaller part of the diagonal.
inline constexpr double least_relative_size = 1e-6;

}  // namespace betti::meshing
