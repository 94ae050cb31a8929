#pragma once

#include <vector>

#include "engine/operators/layout.hpp"

namespace betti::engine {

/// What the equations need to know of a shell.
struct ShellFacts {
  Shell shell;
  std::vector<int> nodes, triangles;  ///< Items.
  geometry::Box bounds;
  double area = 0;
  double volume = 0;  ///< Negative for a cavity.
  bool is_held = false;
  int outer = -1;              ///< The outer shell of its body, if that is bounded.
  std::vector<int> enclosing;  ///< Cavities of other bodies that it lies in.

  [[nodiscard]] bool is_closed() const {
    return shell.kind == ShellKind::outer || shell.kind == ShellKind::cavity;
  }
};

std::vector<ShellFacts> tabulate_shells(const Layout& layout);

}  // namespace betti::engine
