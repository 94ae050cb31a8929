#pragma once

#include <doctest/doctest.h>

#include "engine/solver.hpp"
#include "tests/support/problems.hpp"

namespace betti::support {

inline engine::Results solved(const Problem& problem, int threads = 1) {
  engine::Results results = engine::Solver(threads).solve(problem);
  REQUIRE(results.solve.converged);
  return results;
}

}  // namespace betti::support
