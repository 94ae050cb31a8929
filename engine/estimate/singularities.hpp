#pragma once

#include <vector>

#include "engine/estimate/mesh_facts.hpp"
#include "engine/fields/surface_stress.hpp"
#include "engine/results.hpp"

/// Where the exact stress is infinite, by the mechanics of wedges and cones.
namespace betti::engine {

struct SingularSide {
  geometry::Side side;
  Singularity cause = Singularity::none;
  int line = 0;  ///< Sides that hang together share it.
};

/// Each such side once. An edge that could be singular is not, if all along it the stress lacks the
/// components that would be: a clamped shaft in torsion, or a groove that is pulled along its
/// length.
std::vector<SingularSide> singular_sides(const Solution& solution, const MeshFacts& facts,
                                         const SurfaceStress& stress);

/// The corners of a step in pressure on a smooth face, each as the side that starts there. By Love,
/// the shear in the face grows as a logarithm towards them.
std::vector<geometry::Side> load_corners(const Solution& solution, const Patches& patches,
                                         const SurfaceStress& stress);

/// The tips of hollow cones, each as the side that starts there. Only quadratic triangles show
/// them.
std::vector<geometry::Side> hollow_tips(const Model& model);

/// Whether a triangle lies between two parts that differ in nothing that makes stress.
bool joins_alike(const Solution& solution, int t);

}  // namespace betti::engine
