#include "engine/spaces/sprung_motions.hpp"

#include <Eigen/Eigenvalues>

#include "engine/spaces/springs.hpp"

namespace betti::engine {

std::vector<SprungMotion> sprung_motions(const Surface& surface, const NodeHolds& holds,
                                         std::span<const int> triangles, const Vec3& centre,
                                         double size) {
  const geometry::Mesh& mesh = surface.mesh;
  const auto arm = [&](int node) { return (mesh.nodes[node] - centre) / size; };
  std::vector<bool> belongs(mesh.triangles.size());
  MotionMatrix held = MotionMatrix::Zero();
  MotionMatrix gram = MotionMatrix::Zero();
  for (const int t : triangles) {
    belongs[t] = true;
    const geometry::TriangleNodes nodes = mesh.nodes_of(t);
    const double share =
        surface.kind_of(t) == ShellKind::outer ? geometry::area(mesh.shape(t)) / 3 : 0;
    for (int place = 0; place < nodes.count; ++place) {
      // The last three nodes integrate a function of the mesh's order.
      add_gram(gram, place + 3 < nodes.count ? 0 : share, arm(nodes[place]));
      if (holds.is_held(nodes[place])) {
        const auto rows = motion_rows(arm(nodes[place]));
        held += rows.transpose() * holds.held_at(nodes[place]) * rows;
      }
    }
  }
  const MotionBasis allowed = unfelt_motions(held);
  using Rows = Eigen::Matrix<double, 3 * elements::max_nodes, motion_count>;
  std::vector<std::pair<int, Rows>> forces;  // Per spring's triangle: S R.
  MotionMatrix stiffness = MotionMatrix::Zero();
  for (const Spring& spring : surface.springs) {
    if (!belongs[spring.triangle] || allowed.cols() == 0) {
      continue;
    }
    Rows rows = Rows::Zero();
    for (int place = 0; const int node : mesh.nodes_of(spring.triangle)) {
      const auto at_node = motion_rows(arm(node));
      held += at_node.transpose() * sprung_directions(spring, place) * at_node;
      rows.middleRows<3>(Eigen::Index{3} * place++) = at_node;
    }
    forces.emplace_back(spring.triangle, stiffness_of(spring, mesh) * rows);
    stiffness += rows.transpose() * forces.back().second;
  }
  if (forces.empty()) {
    return {};
  }
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> modes(
      allowed.transpose() * stiffness * allowed, allowed.transpose() * gram * allowed);
  std::vector<SprungMotion> motions;
  for (Eigen::Index k = unfelt_motions(held).cols(); k < allowed.cols(); ++k) {
    SprungMotion sprung{allowed * modes.eigenvectors().col(k), modes.eigenvalues()[k], {}};
    if (sprung.stiffness <= 0) {  // Lost in the rounding of far stiffer springs.
      continue;
    }
    for (const auto& [triangle, rows] : forces) {
      for (Eigen::Index place = 0; const int node : mesh.nodes_of(triangle)) {
        sprung.forces.emplace_back(
            node, from_eigen(rows.middleRows<3>(3 * place++) * sprung.motion) / sprung.stiffness);
      }
    }
    motions.push_back(std::move(sprung));
  }
  return motions;
}

}  // namespace betti::engine
