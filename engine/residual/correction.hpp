#pragma once

#include <functional>

#include "engine/control.hpp"
#include "engine/fields/solution.hpp"
#include "engine/residual/cubic_operator.hpp"

/// The error of a solution, from its equations. They hold for the mesh's own test functions P. What
/// they leave on the functions W of the next order drives a correction e = W y + P z.
namespace betti::engine {

struct CorrectionInput {
  const Solution& solution;
  /// Per triangle: what the remainder's given displacements and loads lack of the true ones, and
  /// the loads that stand for the error of the shape.
  std::vector<elements::ElementField> given_excess;
  std::vector<elements::Cubic<Vec3>> sliver_forces;
  /// Any of these may be empty. What joints feel beside the remainder: how that changes at the
  /// nodes, and what it has between them.
  std::vector<Vec3> background_change{};
  ElementFields background_excess{};
  /// The rows of heat, and what the temperatures' own correction adds to them.
  ElementFields thermal_rows{}, thermal_change{};
  int earlier = -1;  ///< With contact: the input whose state this one starts from. It comes first.
};

struct Correction {
  Solution corrected;  ///< x + e
  /// Per triangle: the strain energy of the error that arises there.
  std::vector<double> energy;
  /// The energy that further rounds might still add, over the sum of those.
  double unsettled = 0;
  /// Relative: what the rules of the matrix and of the residual may both have missed.
  double quadrature_error = 0;
  std::vector<double> multipliers{};  ///< With contact: the change of its unknowns.
};

/// Whether a solve has a residual to measure: it takes Galerkin's method, and no open rim.
bool has_residual(const Problem& problem);

struct CorrectionSettings {
  SolverOptions options;
  double spare_bytes = 0;
  /// Per triangle: its size over the thickness of the wall behind it.
  std::vector<double> aspects;
  /// Solves with the mesh's own matrix, as BoundarySystem::correct does.
  std::function<void(std::span<BoundaryValues>)> solve;
  SharedMoments& moments;
  /// The same for one input with contact, whose closed faces stay closed. It returns the change of
  /// its unknowns. Only the first solve has `earlier`: those changes in the state that it starts
  /// from, or none.
  std::function<std::vector<double>(std::size_t input, BoundaryValues&,
                                    const std::vector<double>* earlier)>
      solve_closed{};
};

/// One for each load case of a model.
std::vector<Correction> corrections_of(std::vector<CorrectionInput> inputs,
                                       const CorrectionSettings& settings, const Control& control);

}  // namespace betti::engine
