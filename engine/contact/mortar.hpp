#pragma once

#include <vector>

#include "engine/fields/patches.hpp"
#include "engine/operators/local_terms.hpp"
#include "krylov/block_matrix.hpp"

namespace betti::engine {

/// Where a contact face has one gap and one force.
struct ContactPoint {
  Vec3 position;
  std::array<Vec3, 3> frame;  ///< The slave's outward normal, and two tangents.
  double area = 0;
  int face = 0;
  /// A force f on a small patch of either side moves a point at the distance r by about this
  /// times f / r.
  double softness = 0;
};

/// Measures the jump between the two sides of each contact face, from the nodes' displacements.
///
/// A point is a coefficient of Bernstein's quadratics on the slaves. Those are positive, so a gap
/// that is not negative at the points is nowhere negative, and a point's force has the sign of the
/// pressure round it. A Projection picks each coefficient out of the jump, so the meshes need not
/// match, and an even pressure stays even on a curved face. Springs act at Gauss points instead.
struct Mortar {
  Mortar(const Model& model, const Patches& patches);

  std::vector<ContactPoint> points;  ///< Face by face.
  std::vector<std::array<int, 6>>
      elements;  ///< The points of each slave, but for those on springs.
  /// Three rows for each point: the master's displacement less the slave's, in its frame. The
  /// transpose takes the points' forces to the nodes.
  SparseMatrix jumps;
  /// In the same rows: the gaps of the mesh as drawn, less the interference; and what the smooth
  /// shape adds to them.
  krylov::Vector gaps, shape_gaps;
};

}  // namespace betti::engine
