#pragma once

#include "engine/estimate/mesh_facts.hpp"
#include "engine/estimate/singular_segments.hpp"
#include "engine/fields/surface_stress.hpp"

namespace betti::engine {

/// The surroundings of singular edges and points, in which stress has no greatest value. A zone
/// belongs to the shape: it reaches 0.4 of the way to the nearest face that does not meet its edge,
/// and at most a quarter of the edge's extent. So it covers no face, and does not shrink with the
/// mesh. At the end of a crack's mouth it is half the crack's extent.
class SingularZones {
 public:
  SingularZones(const Solution& solution, const MeshFacts& facts, const SurfaceStress& stress);
  /// The zones of two load cases together.
  SingularZones(const SingularZones& first, const SingularZones& second);

  /// The zone that a point lies deepest in, or nearest to.
  struct Nearest {
    double radii = HUGE_VAL;  ///< The distance from its edge, over its radius.
    double radius = 0;
    Singularity cause = Singularity::none;
    int line = -1;
    Vec3 direction{};  ///< Of the edge; zero for a point.
  };
  [[nodiscard]] Nearest nearest(const Vec3& point) const;

  /// Per node: `radii` as above, and its distance from that edge in sizes of its own elements or
  /// the edge's, whichever are larger.
  std::vector<double> radii, elements;
  /// Per triangle: it has a corner on a singular edge or point.
  std::vector<std::uint8_t> touches;

 private:
  [[nodiscard]] const SingularSegment* nearest_segment(const Vec3& point) const;

  SegmentTree tree_;
};

}  // namespace betti::engine
