#pragma once

#include "engine/estimate/mesh_facts.hpp"
#include "engine/fields/solution.hpp"
#include "engine/results.hpp"

namespace betti::engine {

class KeptEntries;
struct Evaluation;

/// What a run asks of its errors.
struct Goal {
  double accuracy = 0;          ///< Zero if the mesh is given.
  bool only_cracks = false;     ///< Whether K is all that matters.
  KeptEntries* kept = nullptr;  ///< Where meshes that differ little share their integrals.
  /// Whether a load case's evaluation will do as the answer. Lines and planes are dear, and are
  /// left out unless all will. Without it, all will.
  std::function<bool(const Evaluation&)> accepts = nullptr;
};

struct Evaluation {
  Results results;  ///< But for the solve's report and the timing.
  double probes_error = 0;
  std::vector<SizeSample> sizes;  ///< Where the mesh must be finer to meet the goal.
  double peak_error = 0;          ///< Of the regular peak; zero in a case that lacks shear.
  bool lacks_shear = false;       ///< As `Errors::lacks_shear` says, in any case.
};

/// All but the lines and planes.
Evaluation evaluate(const Solution& solution, const MeshFacts& facts, const Goal& goal,
                    const Control& control);

void add_grids(const Solution& solution, const MeshFacts& facts, const Control& control,
               Results& results);

}  // namespace betti::engine
