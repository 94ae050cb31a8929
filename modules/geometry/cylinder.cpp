#include "geometry/cylinder.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace betti::geometry {
namespace {

constexpr double cylinder_tolerance = 5e-3;
/// Between cos(pi / 6) and cos(pi / 7): a hexagon is a prism, and a heptagon a coarse circle.
constexpr double least_facet_cosine = 0.88;

// The normals span the plane across the axis, and their lines meet on it.
std::optional<Cylinder> cylinder_from_normals(const Mesh& mesh, std::span<const int> triangles) {
  const Vec3 origin = mesh.corners(triangles.front())[0];
  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  Eigen::Vector3d pull = Eigen::Vector3d::Zero();
  for (const int t : triangles) {
    const CurvedTriangle shape = mesh.shape(t);
    const Vec3 n = shape.normal(centre_place);
    const Vec3 x = shape.point(centre_place) - origin;
    const Vec3 across = area(shape.corners) * (x - dot(x, n) * n);
    spread +=
        area(shape.corners) * Eigen::Vector3d(n.x, n.y, n.z) * Eigen::RowVector3d(n.x, n.y, n.z);
    pull += Eigen::Vector3d(across.x, across.y, across.z);
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> directions(spread);
  if (directions.eigenvalues()[1] < 1e-4 * spread.trace()) {
    return {};
  }
  const Eigen::Vector3d axis = directions.eigenvectors().col(0);
  const Eigen::Vector3d centre =
      (spread.trace() * Eigen::Matrix3d::Identity() - spread).ldlt().solve(pull);
  Cylinder cylinder{origin + Vec3{centre[0], centre[1], centre[2]}, {axis[0], axis[1], axis[2]}};
  cylinder.radius = norm(cylinder.offset_of(origin));
  return cylinder;
}

// One Gauss-Newton step on the corners' distances: two shifts, two tilts, and the radius.
void improve_cylinder(const Mesh& mesh, std::span<const int> triangles, Cylinder& cylinder) {
  using Step = Eigen::Matrix<double, 5, 1>;
  const Vec3 east = normalized(cylinder.offset_of(mesh.corners(triangles.front())[0]));
  const Vec3 north = cross(cylinder.axis, east);
  Eigen::Matrix<double, 5, 5> matrix = Eigen::Matrix<double, 5, 5>::Zero();
  Step pull = Step::Zero();
  for (const int t : triangles) {
    for (const Vec3& p : mesh.corners(t)) {
      const Vec3 outward = normalized(cylinder.offset_of(p));
      const double height = dot(p - cylinder.point, cylinder.axis) / cylinder.radius;
      const Step slopes{dot(outward, east), dot(outward, north), height * dot(outward, east),
                        height * dot(outward, north), 1};
      matrix += slopes * slopes.transpose();
      pull += (norm(cylinder.offset_of(p)) - cylinder.radius) * slopes;
    }
  }
  const Step step = matrix.ldlt().solve(pull);
  cylinder.point += step[0] * east + step[1] * north;
  cylinder.axis = normalized(cylinder.axis + (step[2] * east + step[3] * north) / cylinder.radius);
  cylinder.radius += step[4];
}

}  // namespace

std::optional<Cylinder> fit_cylinder(const Mesh& mesh, std::span<const int> triangles) {
  std::optional<Cylinder> cylinder = cylinder_from_normals(mesh, triangles);
  if (!cylinder) {
    return {};
  }
  for (int step = 0; step < 10; ++step) {
    improve_cylinder(mesh, triangles, *cylinder);
  }
  double lean = 1;  // The least cosine between a normal and the radius, seen along the axis.
  double nearest = HUGE_VAL;
  double farthest = 0;
  for (const int t : triangles) {
    const CurvedTriangle shape = mesh.shape(t);
    // Not at the corners, as the map degenerates in one that lies on a crack's front.
    const Vec3 normal = shape.normal(centre_place);
    for (const Vec3& corner : shape.corners) {
      const Vec3 offset = cylinder->offset_of(corner);
      const Vec3 radial = shape.is_flat() ? offset : cylinder->offset_of(shape.point(centre_place));
      const double cosine = std::abs(dot(normalized(radial), normal));
      if (!(cosine > 0.85)) {
        return {};
      }
      lean = std::min(lean, cosine / norm(cross(normal, cylinder->axis)));
      nearest = std::min(nearest, norm(offset));
      farthest = std::max(farthest, norm(offset));
    }
  }
  const double tolerance = cylinder_tolerance * cylinder->radius;
  if (farthest - cylinder->radius < tolerance && cylinder->radius - nearest < tolerance) {
    return cylinder;
  }
  // Flat facets that were split have corners on their chords, down to `lean` times the radius.
  cylinder->radius = farthest;
  return lean > least_facet_cosine && nearest > lean * farthest - 2 * tolerance ? cylinder
                                                                                : std::nullopt;
}

}  // namespace betti::geometry
