#pragma once

#include <functional>

#include "krylov/block_matrix.hpp"
#include "krylov/krylov.hpp"

namespace betti::krylov {

/// The images of all columns at once.
using BlockOperator = std::function<Matrix(const Matrix& columns)>;

struct SharedSolution {
  Matrix solutions;
  int sweeps = 0;  ///< Calls of the matrix.
};

/// Solves for several right-hand sides in one space, by block GCR. Each sweep adds the
/// preconditioned residuals that are still independent, and every solution profits from all of
/// them. It stops early if the space is full or a sweep gains little, so callers must verify.
/// Each of the `ranks` has some of the rows.
SharedSolution solve_together(
    const BlockOperator& matrix, const Operator& preconditioner, const Matrix& loads,
    const Stopping& stopping,
    const parallel::Communicator& ranks = parallel::Communicator::alone());

}  // namespace betti::krylov
