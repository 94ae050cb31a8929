#pragma once

#include <span>
#include <vector>

#include "geometry/vec3.hpp"

namespace betti::meshing {

/// An edge of a mesh, bent into a parabola.
struct Arc {
  int from = 0;
  int to = 0;
  geometry::Vec3 bulge;
};

/// A smooth chain of arcs between two different corners. A place on it is the length of the chords
/// up to there.
struct Curve {
  std::vector<int> nodes;
  std::vector<geometry::Vec3> points;
  std::vector<double> places;
  std::vector<geometry::Vec3> bulges;  ///< One fewer than the nodes.

  [[nodiscard]] double length() const { return places.back(); }
  [[nodiscard]] geometry::Vec3 point(double place) const;
};

/// Joins arcs into curves. Those end where other than two arcs meet, at a kink, and where slight
/// kinks have added up to a large one, and at `corners`, which are ascending.
std::vector<Curve> curves_of(std::span<const Arc> arcs, std::span<const geometry::Vec3> nodes,
                             std::span<const int> corners = {});

}  // namespace betti::meshing
