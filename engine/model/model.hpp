#pragma once

#include <string>
#include <vector>

#include "engine/model/mesh_check.hpp"
#include "engine/problem.hpp"
#include "engine/surface.hpp"
#include "geometry/topology.hpp"

namespace betti::engine {

/// A Problem's surface, checked and made ready for the boundary equations. Triangles keep their
/// numbers and nodes their order; those of a ground's extension come last.
struct Model {
  Surface surface;
  geometry::Topology topology;             ///< Its components are the surface's shells.
  int given_triangles = 0;                 ///< How many are the Problem's.
  std::vector<int> problem_node;           ///< The Problem's number of each node that it has.
  std::vector<int> condition_of_triangle;  ///< -1 where the surface is free.
  int body_count = 0;
  Vec3 ground_level;  ///< A point of the plane that a half-space's ground lies in far away.
  std::vector<std::string> warnings;

  /// Outside the interior domain, body 0 is the infinite one.
  [[nodiscard]] bool is_bounded(int body) const {
    return surface.domain == Domain::interior || body > 0;
  }
  [[nodiscard]] int body_of(int triangle) const {
    return surface.shells[surface.shell_of_triangle[triangle]].body;
  }
  [[nodiscard]] bool on_crack(int triangle) const {
    return surface.kind_of(triangle) == ShellKind::crack;
  }
  [[nodiscard]] bool holds(int triangle, int axis) const {
    return ((surface.held[triangle] >> axis) & 1) != 0;
  }
};

/// Throws InputError for a problem that is faulty or not supported.
Model build_model(const Problem& problem);
Model build_model(const Problem& problem, MeshCheck& check);

/// The same for the boundary operators, which ignore the method and act on the ground as it is.
Model build_operator_model(const Problem& problem);

}  // namespace betti::engine
