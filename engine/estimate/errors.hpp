#pragma once

#include "engine/estimate/indicators.hpp"
#include "engine/estimate/singularities.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// The errors of one load case. Each has a local part, and a part that the whole mesh causes: the
/// energy of the error over the strain energy.
class Errors {
 public:
  /// Fills in the peaks, hot spots and estimates of `results`, which has the stresses, cracks and
  /// probes. `energy` is what `integrate_loads` returned.
  Errors(const Solution& solution, const MeshFacts& facts, const SurfaceStress& stress,
         double energy, Results& results);

  /// The worst among the probes. One with little stress counts against a share of the regular
  /// peak, and one on a singular edge not at all.
  [[nodiscard]] double of_probes() const;

  /// Whether von Mises stress is zero within three times its error, and small beside the pressure.
  /// No mesh then gives it to a relative accuracy.
  [[nodiscard]] bool lacks_shear() const { return lacks_shear_; }

  /// Per triangle: the factor on its size that should bring the errors down to `accuracy`. With
  /// `only_cracks`, just those of K.
  [[nodiscard]] std::vector<double> size_factors(double accuracy, bool only_cracks) const;
  [[nodiscard]] const SingularZones& zones() const { return zones_; }

 private:
  struct Probe {
    Vec3 point;
    double reach;  ///< The triangles within it cause its local error.
    double error;  ///< Relative to `scale`.
    double scale;
  };

  void estimate_probes(Results& results);
  void estimate_cracks(Results& results);
  [[nodiscard]] double local_error_at(const Vec3& point, int triangle) const;
  void shrink_for_energy(const std::vector<double>& shares, double allowed,
                         std::vector<double>& factors) const;
  void shrink_for_stress(double accuracy, double aim, std::vector<double>& factors) const;
  void shrink_at_fronts(double accuracy, std::vector<double>& factors) const;

  const Model& model_;
  const MeshFacts& facts_;
  const Results& results_;
  Indicators indicators_;
  SingularZones zones_;
  double noise_ = 0;
  bool lacks_shear_ = false;
  std::vector<double> energy_shares_;  ///< Per triangle, of the strain energy.
  std::vector<double> crack_shares_;   ///< The same of the energy that the nearest crack releases.
  double pollution_ = 0;               ///< The relative error of stress that the whole mesh causes.
  std::vector<Probe> probes_;
};

}  // namespace betti::engine
