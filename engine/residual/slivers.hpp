#pragma once

#include "engine/fields/surface_stress.hpp"

/// Thin layers of solid that the model lacks, or has too many. To first order, a layer of thickness
/// d with the plane stress S acts on the model as the load div(d S) (Hadamard).
namespace betti::engine {

/// Per triangle, those loads as forces per reference area: of what lies between the triangles and
/// the smooth surface that they stand for, and of the layers of ground beyond their drums.
std::vector<elements::Cubic<Vec3>> sliver_forces(const Solution& solution, const Patches& patches,
                                                 const SurfaceStress& stress);

/// Per shown triangle: the greatest thickness of its sliver.
std::vector<double> sliver_depths(const Model& model, const Patches& patches,
                                  const SurfaceStress& stress);

/// How far the smooth surface lies over quadratic triangles, along their normals.
class ShapeError {
 public:
  /// Both must outlive it.
  ShapeError(const geometry::Mesh& mesh, const Patches& patches);
  [[nodiscard]] double at(int triangle, geometry::Local place) const;

 private:
  const geometry::Mesh& mesh_;
  const Patches& patches_;
};

/// How far the holding of a half-space's ground at the horizon moves all of it, at most.
double horizon_displacement(const Solution& solution);

}  // namespace betti::engine
