#include "engine/constraints/face_normals.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <map>

#include "engine/model/measures.hpp"
#include "engine/rigid_motion.hpp"
#include "geometry/cylinder.hpp"

namespace betti::engine {
namespace {

using NodeNormals = std::map<int, Vec3>;

// A triangle's normal at one of its nodes. A flat one has Max's weight, which is exact on a sphere.
Vec3 weighted_normal(const geometry::CurvedTriangle& shape, int place) {
  if (!shape.is_flat() || place >= 3) {
    const geometry::Local at = geometry::node_places[place];
    // At a crack's front the map degenerates, so the normal is taken a little inside.
    return shape.normal({at.s + 1e-4 * (1 - 3 * at.s), at.t + 1e-4 * (1 - 3 * at.t)}) /
           geometry::area(shape.corners);
  }
  const Vec3 a = shape.corners[(place + 1) % 3] - shape.corners[place];
  const Vec3 b = shape.corners[(place + 2) % 3] - shape.corners[place];
  return 2 * cross(a, b) / (dot(a, a) * dot(b, b));
}

NodeNormals normals_of_face(const geometry::Mesh& mesh, const std::vector<int>& face,
                            double& uncertainty) {
  NodeNormals normals;
  for (const int t : face) {
    for (int place = 0; const int node : mesh.nodes_of(t)) {
      normals[node] += weighted_normal(mesh.shape(t), place++);
    }
  }
  const std::optional<geometry::Cylinder> cylinder = geometry::fit_cylinder(mesh, face);
  for (auto& [node, normal] : normals) {
    const Vec3 radial = cylinder ? cylinder->offset_of(mesh.nodes[node]) : normal;
    normal = normalized(dot(radial, normal) * radial);
  }
  double squares = 0;
  for (const int t : face) {
    for (int k = 0; k < 3; ++k) {
      const Vec3 miss =
          cross(normalized(weighted_normal(mesh.shape(t), k)), normals[mesh.triangles[t][k]]);
      squares += dot(miss, miss) / static_cast<double>(3 * face.size());
    }
  }
  // The scatter of the elements' normals about the nodal ones measures the error of those. The
  // normals of flat facets scatter far more than their means err.
  const double scatter = (mesh.shape(face.front()).is_flat() ? 0.3 : 1.5) * std::sqrt(squares);
  if (!cylinder && scatter > 1e-9) {
    const Vec3 centre = area_centre(mesh, face);
    std::vector<UncertainNormal> uncertain;
    for (auto& [node, normal] : normals) {
      uncertain.push_back({mesh.nodes[node] - centre, &normal, scatter});
    }
    free_slip_motions(MotionMatrix::Identity(), uncertain);
    uncertainty = std::max(uncertainty, scatter);
  }
  return normals;
}

}  // namespace

void free_slip_motions(const MotionBasis& allowed, std::span<const UncertainNormal> normals) {
  if (allowed.cols() == 0 || normals.empty()) {
    return;
  }
  MotionMatrix across = MotionMatrix::Zero();
  MotionMatrix whole = MotionMatrix::Zero();
  for (const auto& [point, normal, uncertainty] : normals) {
    const Motion row = resultant_of(*normal / uncertainty, point);
    across += row * row.transpose();
    add_gram(whole, 1, point);
  }
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> motions(
      allowed.transpose() * across * allowed, allowed.transpose() * whole * allowed);
  const auto count = std::min<Eigen::Index>((motions.eigenvalues().array() < 1).count(), 3);
  const MotionBasis slips = allowed * motions.eigenvectors().leftCols(count);
  for (const auto& [point, normal, uncertainty] : count > 0 ? normals : normals.first(0)) {
    const Eigen::Matrix3Xd velocities = motion_rows(point) * slips;
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> ways(velocities * velocities.transpose());
    for (int way = count == 1 ? 2 : 1; way < 3; ++way) {
      const Vec3 direction = from_eigen(ways.eigenvectors().col(way));
      if (ways.eigenvalues()[way] > 1e-12 / static_cast<double>(normals.size()) &&
          std::abs(dot(*normal, direction)) < 0.5) {
        *normal = normalized(*normal - dot(*normal, direction) * direction);
      }
    }
  }
}

FaceNormals face_normals(const Model& model, std::span<const int> triangles) {
  const geometry::Mesh& mesh = model.surface.mesh;
  // Rounded coordinates leave this uncertainty even in a plane or a cylinder.
  FaceNormals found{{}, 1e-4};
  for (const std::vector<int>& face : smooth_faces(model, triangles)) {
    const NodeNormals normals = normals_of_face(mesh, face, found.uncertainty);
    for (const int t : face) {
      SupportedTriangle& supported = found.triangles.emplace_back(SupportedTriangle{t, {}});
      std::ranges::transform(mesh.nodes_of(t), supported.normals.begin(),
                             [&](int node) { return normals.at(node); });
    }
  }
  return found;
}

}  // namespace betti::engine
