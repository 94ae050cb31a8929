#pragma once

#include "engine/estimate/changes.hpp"
#include "engine/estimate/quantity.hpp"

/// Each function fills in the errors of some figures of `results`, which are those of the shown
/// Answer, and returns the worst of them with its shares.
namespace betti::engine {

/// What the errors of stress are measured with.
struct StressErrors {
  const Changes& changes;
  const MeshFacts& facts;
  const SingularZones& zones;
  std::vector<double> of_points;  ///< Of von Mises stress, per point of the patches.
  double negligible = 0;          ///< No error counts against a lower stress.
  double accuracy = 0;            ///< Without one, no shares are needed.
};

/// `results` has its regular peak. Below the peak, a triangle's error
/// matters only as far as it could make up the difference, by more than the accuracy.
Quantity peak_error(const StressErrors& errors, const Results& results);

/// A point with little stress counts against a share of the regular peak, and one on a singular
/// edge or a crack not at all.
Quantity probe_errors(const StressErrors& errors, Results& results);
/// It returns the error of each of the Problem's grids as well, which is NaN for a plane.
Quantity line_errors(const StressErrors& errors, const Results& results,
                     std::vector<double>& of_grids);
/// Of the peak below the surface, which has the value `plain` in the plain Answer.
Quantity inside_error(const StressErrors& errors, const PointResult& plain,
                      const PointResult& corrected, Results& results);

Quantity displacement_error(const Changes& changes, const MeshFacts& facts,
                            const SingularZones& zones, Results& results);
Quantity energy_error(const Changes& changes, Results& results);
Quantity force_errors(const Changes& changes, const MeshFacts& facts, Results& results);
Quantity intensity_errors(const Changes& changes, const MeshFacts& facts, double accuracy,
                          Results& results);

}  // namespace betti::engine
