#pragma once

#include <vector>

#include "engine/estimate/mesh_facts.hpp"
#include "engine/fields/surface_stress.hpp"

namespace betti::engine {

/// How far each element's own displacement gradient is from the recovered one, which is far closer
/// to the truth (Zienkiewicz and Zhu). The gradient includes the rotation, whose kinks are all that
/// the surface shows of a locked thin wall. Cracks have no indicators.
struct Indicators {
  Indicators(const Solution& solution, const MeshFacts& facts, const SurfaceStress& stress);

  /// Per triangle: the strain energy of the error in the solid behind it.
  std::vector<double> energy;
  /// Per triangle: the error of the recovered stress there, from the local cause alone.
  std::vector<double> stress;
  /// Per triangle: the error of displacement between its nodes.
  std::vector<double> displacement;
};

}  // namespace betti::engine
