#pragma once

#include "engine/estimate/peaks.hpp"
#include "engine/residual/correction.hpp"

namespace betti::engine {

/// What the rounding of the matrix's entries may leave in any figure.
inline constexpr double single_precision = 1e-5;

/// The stresses at a point whose differences make its error. `scattered` is the corrected one,
/// moved by the scatter of its recovery.
enum class Reading : std::uint8_t { shown, corrected, uncorrected, scattered };
/// A measure at a point of the patches. It may depend on the material, or on several load cases.
using PointMeasure = std::function<double(Reading, int point)>;

/// From the change of a figure under the correction, to its error.
///
/// The corrected figure is nearer to the truth than the plain one, so the change bounds its error.
/// The plain figure is then within twice the change. To both is added what the correction cannot
/// see: the operator's own error, and part of that at singular edges.
class Changes {
 public:
  /// The results are those of `corrected`, or else those of `plain`.
  Changes(const Answer& of_plain, const Answer& of_corrected, bool shows_corrected,
          const Correction& correction, double operator_error, double negligible,
          const MeshFacts& facts, const SingularZones& zones);

  const Answer& plain;
  const Answer& corrected;

  [[nodiscard]] const Answer& shown() const { return shows_corrected_ ? corrected : plain; }
  /// Of a figure of about this size. Neither is relative.
  [[nodiscard]] double error_of(double change, double size) const {
    return (widening_ + (shows_corrected_ ? 0 : 1)) * std::abs(change) + unseen_ * std::abs(size);
  }

  /// The relative error of a figure that the whole solid decides, such as its displacement. Its
  /// relative change can pass through zero, so it counts as at least that of the energy.
  [[nodiscard]] double overall_error(double change) const;

  /// Per point of the patches: from the change, and from the scatter of the recovery. Those can
  /// pass through zero, so each point takes at least their root mean square on its triangles.
  [[nodiscard]] std::vector<double> stress_errors(const PointMeasure& measure) const;
  [[nodiscard]] std::vector<double> stress_errors(StressMeasure measure) const {
    return stress_errors([&](Reading reading, int point) { return measure(read(reading, point)); });
  }
  [[nodiscard]] Symmetric read(Reading reading, int point) const;
  /// The greatest of the two on a triangle's own points, as tensors.
  [[nodiscard]] double own_stress_error(int triangle) const;

  /// What errors count against if there is no stress, as when the supports take the whole load.
  [[nodiscard]] double negligible_displacement() const { return negligible_displacement_; }
  /// The same for the stress on a crack that contact may close; otherwise zero.
  [[nodiscard]] double negligible_closed_stress() const { return negligible_closed_stress_; }
  [[nodiscard]] double negligible_energy() const { return negligible_energy_; }

  /// Per triangle: the energy of the error that arises there, over the strain energy.
  [[nodiscard]] const std::vector<double>& energy_shares() const { return energy_shares_; }
  /// Their sum, which is about the relative error that the whole mesh causes anywhere.
  [[nodiscard]] double energy_error() const { return energy_error_; }
  /// The same shares, scaled to another sum.
  [[nodiscard]] std::vector<double> remote_shares(double sum) const;

 private:
  void compare_across_edges(const PointMeasure& measure, std::vector<double>& errors) const;

  const MeshFacts& facts_;
  const SingularZones& zones_;
  bool shows_corrected_;
  /// The plain stress, recovered as the corrected one is.
  std::vector<Symmetric> uncorrected_;
  std::vector<double> tilts_;  ///< Per point of the patches: the square of the surface's kink.
  double widening_ = 1;        ///< For the rounds that were left undone.
  double found_at_edges_ = 0, missed_at_edges_ = 0;  ///< Of the energy, at singular edges.
  double negligible_displacement_ = 0, negligible_energy_ = 0, negligible_closed_stress_ = 0;
  double unseen_ = 0, energy_error_ = 0;
  std::vector<double> energy_shares_;
};

}  // namespace betti::engine
