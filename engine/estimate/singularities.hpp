#pragma once

#include <cstdint>
#include <vector>

#include "engine/estimate/mesh_facts.hpp"
#include "engine/fields/solution.hpp"

namespace betti::engine {

/// Why the exact stress is infinite along an edge, from the weakest cause to the strongest.
enum class Singularity : std::uint8_t { none, load, interface, crack, support, corner };

/// Of one side of a triangle.
Singularity singularity_at(const Solution& solution, int triangle, int side);

/// The strongest among the sides of the triangles that touch a stress point's own.
Singularity singularity_near(const Solution& solution, const Patches& patches, int point);

/// The surroundings of singular edges, in which stress has no greatest value. A zone's radius is
/// half the thickness of the wall there, or a fifth of the edge's extent if that is less. At the
/// end of a crack's mouth it is half the crack's extent. So zones do not shrink with the mesh.
struct SingularZones {
  SingularZones(const Solution& solution, const MeshFacts& facts);

  /// Per node: its distance from a singular edge, in radii of the zone. Exact up to 1 and a little
  /// beyond.
  std::vector<double> radii;
  /// Per node: the same distance, in sizes of its own elements or the edge's, whichever are larger.
  std::vector<double> elements;
  /// Per triangle: it has a corner on a singular edge.
  std::vector<std::uint8_t> touches;
};

}  // namespace betti::engine
