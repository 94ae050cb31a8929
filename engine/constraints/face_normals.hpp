#pragma once

#include <span>

#include "engine/model/model.hpp"
#include "engine/rigid_motion.hpp"

namespace betti::engine {

/// The normals of the smooth faces that some triangles stand for, at their nodes. Where such a face
/// can slide along itself, as a cylinder or a cone can, the normals leave that motion exactly free.
struct FaceNormals {
  std::vector<SupportedTriangle> triangles;
  double uncertainty = 0;  ///< The angle by which the normals may be off, in radians.
};
FaceNormals face_normals(const Model& model, std::span<const int> triangles);

/// The normal along which a node is held, known to about the angle `uncertainty`.
struct UncertainNormal {
  Vec3 point;
  Vec3* normal;
  double uncertainty;
};
/// Finds the rigid motions in `allowed` that are tangential to within the normals' uncertainty, and
/// turns the normals so that those motions are exactly tangential.
void free_slip_motions(const MotionBasis& allowed, std::span<const UncertainNormal> normals);

}  // namespace betti::engine
