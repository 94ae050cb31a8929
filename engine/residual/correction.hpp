#pragma once

#include <functional>

#include "engine/control.hpp"
#include "engine/fields/solution.hpp"

/// The error of a solution, from its equations. They hold for the mesh's own test functions P. What
/// they leave on the functions W of the next order drives a correction e = W y + P z.
namespace betti::engine {

struct CorrectionInput {
  const Solution& solution;
  /// Per triangle: what the remainder's given displacements and loads lack of the true ones, and
  /// the loads that stand for the error of the shape.
  std::vector<elements::ElementField> given_excess;
  std::vector<elements::Cubic<Vec3>> sliver_forces;
};

struct Correction {
  Solution corrected;  ///< x + e
  /// Per triangle: the strain energy of the error that arises there.
  std::vector<double> energy;
  /// The energy that further rounds might still add, over the sum of those.
  double unsettled = 0;
  /// Relative: what the rules of the matrix and of the residual may both have missed.
  double quadrature_error = 0;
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
};

/// One for each load case of a model.
std::vector<Correction> corrections_of(std::vector<CorrectionInput> inputs,
                                       const CorrectionSettings& settings, const Control& control);

}  // namespace betti::engine
