#pragma once

#include "engine/loads/background.hpp"

namespace betti::engine {

/// A solved load case, in its Model's numbering.
struct Solution {
  const Problem& problem;
  const Model& model;
  const Loading& loading;
  const Background& background;
  std::vector<Vec3> applied;            ///< The conditions' loads, per traction coefficient.
  std::vector<Motion> load_resultants;  ///< Of those, per condition.
  BoundaryValues remainder;             ///< The total field without the background.
  BoundaryValues total;
  double operator_error = 0;  ///< As in the SolveReport.
};

/// The value of a nodal field at a place of a triangle.
inline Vec3 interpolated(const geometry::Mesh& mesh, const std::vector<Vec3>& nodal, int triangle,
                         geometry::Local at) {
  const elements::NodeValues shapes = elements::node_shapes(mesh.order(), at);
  Vec3 sum;
  for (int place = 0; const int node : mesh.nodes_of(triangle)) {
    sum += shapes[place++] * nodal[node];
  }
  return sum;
}

}  // namespace betti::engine
