#pragma once

#include "engine/analysis/evaluate.hpp"
#include "engine/checks/checks.hpp"
#include "engine/estimate/heat_errors.hpp"

namespace betti::engine {

/// Adds to a load case the figures that a design is judged by, and the sizes that their errors ask
/// for. `cuts` are those of the Problem's sections.
void add_design_checks(const MeasuredCase& measured, const HeatMeasure* heat,
                       std::span<const Cut> cuts, const CheckSettings& settings, const Goal& goal,
                       Evaluation& evaluation);

/// The same for Goodman's check, which goes to the first of all `cases`.
void add_fatigue_check(std::span<const std::unique_ptr<const MeasuredCase>> measured,
                       const CheckSettings& settings, std::span<Evaluation> cases);

}  // namespace betti::engine
