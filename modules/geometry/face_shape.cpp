#include "geometry/face_shape.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <vector>

#include "geometry/cylinder.hpp"

namespace betti::geometry {
namespace {

struct FaceSample {
  Vec3 point, normal;
  double area = 0;
};

Eigen::Vector3d as_column(const Vec3& v) { return {v.x, v.y, v.z}; }

/// The radius of the sphere through the points, if they lie on one and the normals point along its
/// radii. The centre c is the least-squares solution of 2 p . c = |p|^2 + constant.
std::optional<double> sphere_radius(std::span<const Vec3> points,
                                    std::span<const FaceSample> samples, double tolerance) {
  const auto count = static_cast<double>(points.size());
  Vec3 mean;
  for (const Vec3& p : points) {
    mean += p / count;
  }
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (const Vec3& point : points) {
    const Eigen::Vector3d p = as_column(point - mean);
    moments += p * p.transpose();
    right += p.squaredNorm() / 2 * p;
  }
  const Eigen::Vector3d shift = moments.ldlt().solve(right);
  const Vec3 centre = mean + Vec3{shift[0], shift[1], shift[2]};
  double radius = 0;
  for (const Vec3& p : points) {
    radius += norm(p - centre) / count;
  }
  const auto is_on_it = [&](const Vec3& p) {
    return std::abs(norm(p - centre) - radius) < tolerance * radius;
  };
  const auto is_radial = [&](const FaceSample& sample) {
    return norm(cross(sample.normal, normalized(sample.point - centre))) < 20 * tolerance;
  };
  return std::ranges::all_of(points, is_on_it) && std::ranges::all_of(samples, is_radial)
             ? std::optional(radius)
             : std::nullopt;
}

}  // namespace

FaceShape shape_of(const Mesh& mesh, std::span<const int> triangles) {
  std::vector<Vec3> points;
  std::vector<FaceSample> samples;
  Vec3 mean_normal;
  double area = 0;
  bool is_curved = false;
  for (const int t : triangles) {
    for (const int node : mesh.nodes_of(t)) {
      points.push_back(mesh.nodes[node]);
    }
    const CurvedTriangle shape = mesh.shape(t);
    is_curved = is_curved || !shape.is_flat();
    for (int middle = 3; middle < 6; ++middle) {
      const Local at = node_places[middle];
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
  const double tolerance = is_curved ? 0.004 : 0.02;
  if (const auto cylinder = fit_cylinder(mesh, triangles);
      cylinder && std::abs(dot(mean_normal, cylinder->axis)) < tolerance) {
    return {"cylinder", cylinder->radius, cylinder->axis};
  }
  if (const auto radius = sphere_radius(points, samples, tolerance)) {
    return {"sphere", radius};
  }
  // The normals of a cone keep their angle to its axis, so they do not vary along it.
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  for (const FaceSample& sample : samples) {
    const Eigen::Vector3d off = as_column(sample.normal - mean_normal);
    covariance += sample.area * off * off.transpose();
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> directions(covariance);
  const Eigen::Vector3d weakest = directions.eigenvectors().col(0);
  const Vec3 axis{weakest[0], weakest[1], weakest[2]};
  const bool is_cone =
      directions.eigenvalues()[0] < std::pow(3 * tolerance, 2) * covariance.trace() &&
      std::abs(dot(mean_normal, axis)) > tolerance;
  return is_cone ? FaceShape{"cone", {}, axis} : FaceShape{"curved"};
}

}  // namespace betti::geometry
