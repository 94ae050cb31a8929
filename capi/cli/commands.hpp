#pragma once

#include <betti.h>

#include <string>
#include <vector>

namespace betti::cli {

inline constexpr int exit_failed = 1;
inline constexpr int exit_refused = 2;
inline constexpr int exit_not_converged = 3;

enum class Command { solve, inspect, study };

struct Request {
  Command command = Command::solve;
  std::string subject;                  ///< A path, or the name of a study.
  std::string folder;                   ///< Empty for the default.
  std::vector<std::string> parameters;  ///< Each is NAME=VALUE.
  int threads = 0;
  int max_level = -1;
  bool quiet = false;
  bool html = false;
  bool allow_programs = false;
};

/// betti_solve, or what stands for it.
using Solve = betti_status (*)(betti_model* model, const Request& request);
inline betti_status solve_alone(betti_model* model, const Request& /*request*/) {
  return betti_solve(model);
}

/// Carries the request out through betti.h, and returns the exit status.
int run(const Request& request, Solve solve);

}  // namespace betti::cli
