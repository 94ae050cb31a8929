#pragma once

#include <span>
#include <vector>

#include "engine/surface.hpp"
#include "parallel/message.hpp"

namespace betti::engine {

/// All that decides an assembly, beside its surface. For a solve, nothing in it is left to a
/// rank's own memory.
struct AssemblyChoice {
  SolverOptions options;
  double strictness = 1;

  bool operator==(const AssemblyChoice&) const = default;
};

/// What rank 0 tells the others for one solve. Without cases, they only lay out the system.
struct SolveRequest {
  explicit SolveRequest(parallel::Message message);
  static parallel::Message message_of(const Surface& surface, const AssemblyChoice& assembly,
                                      const SolverOptions& options,
                                      std::span<const BoundaryValues> cases);

  Surface surface;
  AssemblyChoice assembly;
  SolverOptions options;
  std::vector<BoundaryValues> cases;
};

}  // namespace betti::engine
