#pragma once

#include "capi/cli/commands.hpp"

namespace betti::cli {

/// How one command differs from the other.
struct Program {
  const char* name = "betti";
  Solve solve = solve_alone;
  bool only_solves = false;
};

/// Reads the command line and carries it out. Returns the exit status.
int run_arguments(int count, char** words, const Program& program);

}  // namespace betti::cli
