#pragma once

#include <memory>

#include "engine/system/boundary_system.hpp"

namespace betti::engine {

/// A rank other than 0. It solves its part of what it is sent, and keeps its last assembly.
class Assistant {
 public:
  explicit Assistant(const Team& team) : team_(team) {}

  /// Waits for one request, and carries it out.
  void assist(const Control& control);
  void forget();

 private:
  const Team& team_;
  Surface surface_;
  std::unique_ptr<BoundarySystem> system_;
};

}  // namespace betti::engine
