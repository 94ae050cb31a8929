#include "io/report/face_shape.hpp"

#include <algorithm>
#include <vector>

namespace betti::io {
namespace {

using geometry::Vec3;

/// A symmetric matrix that sums outer products.
struct Moments {
  std::array<Vec3, 3> rows{};

  void add(const Vec3& v, double weight) {
    for (int i = 0; i < 3; ++i) {
      rows[i] += weight * v[i] * v;
    }
  }

  /// The determinant times the inverse, times `v`.
  [[nodiscard]] Vec3 adjugate_times(const Vec3& v) const {
    return {dot(cross(rows[1], rows[2]), v), dot(cross(rows[2], rows[0]), v),
            dot(cross(rows[0], rows[1]), v)};
  }

  [[nodiscard]] Vec3 solve(const Vec3& right) const {
    return adjugate_times(right) / dot(rows[0], cross(rows[1], rows[2]));
  }

  /// The eigenvector of the least eigenvalue, by inverse iteration.
  [[nodiscard]] Vec3 weakest_direction() const {
    Vec3 v{0.53, 0.31, 0.79};
    for (int step = 0; step < 40; ++step) {
      v = normalized(adjugate_times(v));
    }
    return v;
  }
};

struct FaceSample {
  Vec3 point, normal;
  double area = 0;
};

/// The radius of the sphere through the points, if they lie on one and the normals point along its
/// radii. With an axis: the same for a cylinder. The centre c solves 2 p . c = |p|^2 + constant.
std::optional<double> fitted_radius(std::vector<Vec3> points, std::span<const FaceSample> samples,
                                    const Vec3& axis, double tolerance) {
  Vec3 mean;
  for (const Vec3& p : points) {
    mean += p / static_cast<double>(points.size());
  }
  const auto across = [&](const Vec3& p) { return p - mean - dot(p - mean, axis) * axis; };
  Moments moments;
  Vec3 right;
  for (Vec3& p : points) {
    p = across(p);
    moments.add(p, 1);
    moments.add(axis, dot(p, p));
    right += dot(p, p) / 2 * p;
  }
  const Vec3 centre = moments.solve(right);
  double radius = 0;
  for (const Vec3& p : points) {
    radius += norm(p - centre) / static_cast<double>(points.size());
  }
  const auto is_on_it = [&](const Vec3& p) {
    return std::abs(norm(p - centre) - radius) < tolerance * radius;
  };
  const auto is_radial = [&](const FaceSample& sample) {
    return norm(cross(sample.normal, normalized(across(sample.point) - centre))) < 20 * tolerance;
  };
  return std::ranges::all_of(points, is_on_it) && std::ranges::all_of(samples, is_radial)
             ? std::optional(radius)
             : std::nullopt;
}

}  // namespace

FaceShape shape_of(const geometry::Mesh& mesh, std::span<const int> triangles) {
  std::vector<Vec3> points;
  std::vector<FaceSample> samples;
  Vec3 mean_normal;
  double area = 0;
  bool is_curved = false;
  for (const int t : triangles) {
    for (const int node : mesh.nodes_of(t)) {
      points.push_back(mesh.nodes[node]);
    }
    const geometry::CurvedTriangle shape = mesh.shape(t);
    is_curved = is_curved || !shape.is_flat();
    for (int middle = 3; middle < 6; ++middle) {
      const geometry::Local at = geometry::node_places[middle];
      const Vec3 share = shape.area_vector(at) / 3;
      samples.push_back({shape.point(at), normalized(share), norm(share)});
      mean_normal += share;
      area += norm(share);
    }
  }
  mean_normal = mean_normal / area;
  if (norm(mean_normal) > 1 - 1e-6) {
    return {"plane", {}, normalized(mean_normal)};
  }

  // The normals of a cylinder or a cone keep their angle to its axis.
  Moments normals;
  for (const FaceSample& sample : samples) {
    normals.add(sample.normal - mean_normal, sample.area / area);
  }
  Moments about_zero = normals;
  about_zero.add(mean_normal, 1);
  const double tolerance = is_curved ? 0.004 : 0.02;
  const Vec3 along = about_zero.weakest_direction();
  if (const auto radius = fitted_radius(points, samples, along, tolerance)) {
    return {"cylinder", radius, along};
  }
  if (const auto radius = fitted_radius(points, samples, {}, tolerance)) {
    return {"sphere", radius};
  }
  const Vec3 axis = normals.weakest_direction();
  double misfit = 0;
  double spread = 0;
  for (const FaceSample& sample : samples) {
    const Vec3 off = sample.normal - mean_normal;
    misfit += sample.area * std::pow(dot(off, axis), 2);
    spread += sample.area * dot(off, off);
  }
  const bool is_cone =
      misfit < std::pow(3 * tolerance, 2) * spread && std::abs(dot(mean_normal, axis)) > tolerance;
  return is_cone ? FaceShape{"cone", {}, axis} : FaceShape{"curved"};
}

}  // namespace betti::io
