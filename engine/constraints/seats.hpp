#pragma once

#include <span>

#include "engine/model/model.hpp"
#include "engine/rigid_motion.hpp"

namespace betti::engine {

/// The normals of the smooth faces that some triangles stand for, at their nodes. Where such a face
/// can slide along itself, as a cylinder or a cone can, the normals leave that motion exactly free.
struct Seats {
  std::vector<Seat> seats;
  double doubt = 0;  ///< The angle by which the normals may be off.
};
Seats seats_of(const Model& model, std::span<const int> triangles);

/// A normal that holds a node, and may be turned by about `doubt`.
struct DoubtfulNormal {
  Vec3 point;
  Vec3* normal;
  double doubt;
};
/// Finds the motions in `allowed` that the normals miss by less than their doubt, and turns the
/// normals so that they miss them exactly.
void free_slip_motions(const MotionBasis& allowed, std::span<const DoubtfulNormal> normals);

}  // namespace betti::engine
