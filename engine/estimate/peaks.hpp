#pragma once

#include "engine/estimate/answer.hpp"
#include "engine/estimate/singular_zones.hpp"

namespace betti::engine {

/// A number that stands for a stress, such as von Mises's.
using StressMeasure = double (*)(const Symmetric&);

/// A measure on the surface. It may depend on the material, or on several load cases.
struct SurfaceMeasure {
  std::vector<double> at_points;  ///< Per point of the patches.
  std::function<double(int triangle, geometry::Local)> between;
};

/// The peaks of one measure of stress on the shown surface, without the cracks.
struct StressPeaks {
  /// `errors` are those of the measure, per point of the patches.
  StressPeaks(const Answer& answer, const MeshFacts& facts, const SingularZones& zones,
              StressMeasure measure, const std::vector<double>& errors);
  StressPeaks(const Answer& answer, const MeshFacts& facts, const SingularZones& zones,
              const SurfaceMeasure& measure, const std::vector<double>& errors);

  /// A place on the surface.
  struct Spot {
    Peak peak{-HUGE_VAL, {}};
    double error = 0;  ///< Not relative.
    int triangle = 0;
    bool singular = false;
  };

  Spot highest;
  /// The greatest value outside the singular zones, on their borders, or at a local peak within one
  /// that the mesh tells apart from the singular edge. Its error allows for the true peak lying
  /// where the stress is lower now, but less certain.
  Spot regular;
  Spot outside;  ///< The same without the local peaks within zones.
  /// The peaks that stand 3% above the pass to any higher one, and reach 30% of the regular peak.
  /// The highest comes first.
  std::vector<Spot> local;
};

/// The jump across a crack counts only where there is no other surface.
Peak displacement_peak(const Solution& solution);
/// Of a measure between the nodes of a triangle, from its values per point of the patches.
double interpolation_error(const geometry::Mesh& mesh, const Patches& patches,
                           const SingularZones& zones, std::span<const double> values, int t);
/// Whether a triangle is a face of the solid: no crack, and no joint within one material.
bool may_hold_peak(const Model& model, int triangle);

bool has_only_cracks(const Model& model);

/// In magnitude, of those that hold on a whole triangle: at a singular point it has no bound.
double greatest_mean_stress(const Results& results);

/// A von Mises stress below this counts as none. It is small beside the pressure, or beside the
/// stress that would undo the motion of the supports and the expansion.
double negligible_stress(const Solution& solution, const Results& results);

}  // namespace betti::engine
