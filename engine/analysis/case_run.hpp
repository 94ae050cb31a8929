#pragma once

#include "engine/estimate/mesh_facts.hpp"
#include "engine/loads/given_values.hpp"
#include "engine/residual/correction.hpp"
#include "engine/system/boundary_system.hpp"

namespace betti::engine {

/// One load case on its way through a solve. The problem, the model and the loading must outlive
/// it.
class CaseRun {
 public:
  CaseRun(const Problem& problem, const Model& model, const Loading& loading);

  [[nodiscard]] bool is_unloaded() const;
  /// What is given of the field without its background.
  [[nodiscard]] BoundaryValues given_remainder() const;
  /// Each of these two may be called once.
  [[nodiscard]] Solution solution_of(BoundaryValues solved);
  /// With what the mesh's functions cannot carry of the given values, and without slivers.
  [[nodiscard]] CorrectionInput correction_input(const Solution& solution);

  std::vector<std::string> warnings;

 private:
  const Problem& problem_;
  const Model& model_;
  const Loading& loading_;
  Background background_;
  GivenValues given_;
  BoundaryValues on_surface_;
};

/// Whether the solves have a residual, and there is room to measure it. If only that lacks, their
/// reports get a warning.
bool can_estimate(const Problem& problem, const Model& model, std::span<SolveReport> reports);

/// For so many cases of a system that has been solved with this plan.
CorrectionSettings correction_settings(BoundarySystem& system, SolverOptions options,
                                       const SystemPlan& plan, const Model& model,
                                       std::size_t cases, const MeshFacts& facts,
                                       SharedMoments& moments, const Control& control);

/// Whether there is room for integrals that no plan counts, and for a next mesh that is far larger.
bool has_ample_room(const SystemPlan& plan);

/// Integrates the residual's close pairs before the assembly, whose own then follow from them. Null
/// if they cannot serve it.
const CloseMoments* moments_ahead(const Surface& surface, const SystemPlan& plan, const Team& team,
                                  SharedMoments& moments, const Control& control);

}  // namespace betti::engine
