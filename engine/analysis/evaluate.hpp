#pragma once

#include "engine/estimate/mesh_facts.hpp"
#include "engine/fields/solution.hpp"
#include "engine/results.hpp"

namespace betti::engine {

class KeptEntries;

/// What a run asks of its errors.
struct Goal {
  double accuracy = 0;          ///< Zero if the mesh is given.
  bool only_cracks = false;     ///< Whether K is all that matters.
  KeptEntries* kept = nullptr;  ///< Where meshes that differ little share their integrals.
};

struct Evaluation {
  Results results;  ///< But for the solve's report and the timing.
  double probes_error = 0;
  std::vector<SizeSample> sizes;  ///< Where the mesh must be finer to meet the goal.
  bool lacks_shear = false;       ///< As `Errors::lacks_shear` says, in every case.
};

Evaluation evaluate(const Solution& solution, const MeshFacts& facts, const Goal& goal,
                    const Control& control);

}  // namespace betti::engine
