#pragma once

#include <map>
#include <memory>

#include "engine/estimate/measured_case.hpp"
#include "engine/estimate/quantity.hpp"
#include "engine/fields/solution.hpp"
#include "engine/results.hpp"

namespace betti::engine {

struct Evaluation;
struct LastMesh;

/// What a run asks of its errors.
struct Goal {
  double accuracy = 0;       ///< Zero if the mesh is given.
  bool only_cracks = false;  ///< Whether K is all that matters.
  LastMesh* kept = nullptr;  ///< Null if no other mesh comes before or after.
  /// Whether a load case's evaluation will do as the answer. Lines and planes are dear, and are
  /// left out unless all will. Without it, all will.
  std::function<bool(const Evaluation&)> accepts = nullptr;
  double aim = 1;            ///< The share of the accuracy for which the next mesh is chosen.
  bool has_stalled = false;  ///< The last pass gained nothing.
};

struct Evaluation {
  Results results;  ///< But for the solve's report and the timing.
  /// Those that the goal holds for, without their shares. All load cases add theirs.
  std::vector<Quantity> quantities{};
  std::vector<SizeSample> sizes{};  ///< Where the mesh must be finer to meet the goal.
  /// Whether, in any case, von Mises stress is zero within three times its error, and small beside
  /// the pressure. No mesh then gives it to a relative accuracy, so its peak is not a quantity.
  bool lacks_shear = false;
  std::vector<double> line_errors{};               ///< Per grid of the Problem.
  std::map<std::size_t, Linearised> linearised{};  ///< By the same places.
};

/// All that is read from a solution before its errors are known.
Answer answer_of(const Solution& solution, const MeshFacts& facts, const Control& control);

/// All but the lines, planes and design checks. With an accuracy, the results are those of the
/// corrected solution. Without a `correction`, errors are NaN.
struct Evaluated {
  Evaluation evaluation;
  std::unique_ptr<const MeasuredCase> measured;
};
Evaluated evaluate(Answer plain, const Correction* correction, double operator_error,
                   const MeshFacts& facts, const Goal& goal, const Control& control);
void add_grids(const Answer& shown, const MeshFacts& facts, const Control& control,
               Evaluation& evaluation);

}  // namespace betti::engine
