#pragma once

#include "engine/checks/cut.hpp"
#include "engine/estimate/errors.hpp"
#include "engine/estimate/measured_case.hpp"

/// The figures that a design is judged by. Each comes with its error, and appends to `quantities`
/// what an accuracy holds for. `results` are those of the case, with their peaks and forces.
namespace betti::engine {

struct CheckSettings {
  const MeshFacts& facts;
  double accuracy = 0;  ///< Zero if the mesh is given.
  const Control& control;
};

/// The errors of whole stress tensors, by `stress_span`; none if the case has no estimate.
std::optional<StressErrors> tensor_errors(const MeasuredCase& measured,
                                          const CheckSettings& settings);

/// Fills in the tensors of the hot spots, and the errors of those and of the probes'.
void read_stress_tensors(const MeasuredCase& measured, const std::optional<StressErrors>& errors,
                         const MeshFacts& facts, Results& results);

/// Von Mises stress over the allowable one; none if no surface has that. Warns of a material that
/// it leaves out.
std::optional<Usage> utilisation_of(const MeasuredCase& measured, const CheckSettings& settings,
                                    Results& results, std::vector<Quantity>& quantities);

/// Fills in the least strength factor, its field, and the errors of the probes' factors and of
/// their changes of Coulomb's stress. The probes' stresses must have their errors.
void add_strength_factors(const MeasuredCase& measured, const CheckSettings& settings,
                          Results& results, std::vector<Quantity>& quantities);

/// Its field has `point_count` values. It is none if there are only cracks.
std::optional<FatigueResult> goodman_check(const Fatigue& fatigue,
                                           const std::array<const MeasuredCase*, 2>& cases,
                                           const SingularZones& zones,
                                           const CheckSettings& settings, std::size_t point_count,
                                           std::vector<Quantity>& quantities);

/// Divides the force of each support among its smooth faces.
void add_face_forces(const MeasuredCase& measured, const CheckSettings& settings, Results& results,
                     std::vector<Quantity>& quantities);

/// By statics: from the loads, reactions and joints on one side of each cut.
void add_section_forces(const MeasuredCase& measured, std::span<const Cut> cuts,
                        const CheckSettings& settings, Results& results,
                        std::vector<Quantity>& quantities);

/// Throws InputError if the line leaves the solid. `errors` are the `tensor_errors`.
Linearised linearise(const PointGrid& line, const MeasuredCase& measured,
                     const std::optional<StressErrors>& errors, const CheckSettings& settings,
                     const Results& results, std::vector<Quantity>& quantities);

}  // namespace betti::engine
