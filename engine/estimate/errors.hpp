#pragma once

#include "engine/estimate/changes.hpp"
#include "engine/estimate/quantity.hpp"
#include "engine/fields/stress_measures.hpp"

/// Each function fills in the errors of some figures of `results`, which are those of the shown
/// Answer, and returns the worst of them with its shares.
namespace betti::engine {

/// What the errors of stress are measured with.
struct StressErrors {
  const Changes& changes;
  const MeshFacts& facts;
  const SingularZones& zones;
  std::vector<double> of_points;   ///< Of von Mises stress, per point of the patches.
  double negligible = 0;           ///< No error counts against a lower stress.
  double accuracy = 0;             ///< Without one, no shares are needed.
  StressMeasure norm = von_mises;  ///< Of a change inside the solid; it goes with `of_points`.
  bool has_stalled = false;        ///< The last pass gained nothing.
};

/// Nearer than this to a singular edge, in radii of its zone, a point counts as lying on it.
inline constexpr double least_radii = 0.05;

/// The error of stress at a point.
struct PointError {
  Vec3 point;
  double error = 0;
  double stress = 0;
  bool counts = true;  ///< False on a singular edge or a crack.
};
/// The errors are not relative, and are NaN outside the solid.
std::vector<PointError> errors_at(const StressErrors& errors, std::span<const PointResult> plain,
                                  std::span<const PointResult> corrected);
/// The shares of a figure that these points decide. Their errors are relative to it.
Quantity quantity_at(const StressErrors& errors, Quantity::Kind kind, std::string name,
                     std::span<const PointError> points);
/// What the error of a point with little stress counts against.
double least_scale(const StressErrors& errors, const Results& results);

/// Of the regular peak of a measure that has `values` at the shown points, and the errors
/// `of_points`. Below the peak, a triangle's error matters only as far as it could make up the
/// difference, by more than the accuracy.
Quantity regular_peak_error(const StressErrors& errors, std::string name,
                            std::span<const double> values, const Peak& regular,
                            double relative_error);
/// That of von Mises stress. `results` has its regular peak.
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
/// What the errors of forces count against.
double greatest_force(const Solution& solution, const MeshFacts& facts, const Results& results);
Quantity force_errors(const Changes& changes, const MeshFacts& facts, Results& results);
Quantity intensity_errors(const Changes& changes, const MeshFacts& facts, double accuracy,
                          Results& results);

}  // namespace betti::engine
