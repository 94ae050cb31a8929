#pragma once

#include <functional>

#include "engine/operators/local_terms.hpp"
#include "engine/solve_report.hpp"
#include "engine/system/case_state.hpp"
#include "krylov/block_matrix.hpp"
#include "krylov/krylov.hpp"

/// The assembled equations, for a solver that adds conditions of its own. Nodal vectors have three
/// entries for each node. Displacements are in the user's units, and forces in `force_unit`.
namespace betti::engine {

/// A load case while its unknowns are zero.
struct OpenCase {
  CaseState state;
  ItemVector rows;
  krylov::Vector load;    ///< The right-hand side.
  krylov::Vector given;   ///< Nodal: the field's own displacement.
  krylov::Vector felt;    ///< Nodal: that with the background.
  krylov::Vector forces;  ///< Nodal: what would have to hold it there.
};

struct OpenSystem {
  /// Soft springs keep its matrix regular. They stay slack as long as the loads balance.
  krylov::LinearSystem linear;
  /// From the unknowns to nodal displacements. Its transpose takes nodal forces to loads.
  SparseMatrix to_nodes;
  SparseMatrix free_motions;  ///< As FreeModes::nodal_motions.
  double force_unit = 0;
  SolveReport report;
  /// Is told the iterations so far, and may then improve the preconditioner.
  std::function<void(int iterations)> on_iterations;
};

}  // namespace betti::engine
