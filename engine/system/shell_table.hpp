#pragma once

#include <vector>

#include "engine/operators/layout.hpp"

namespace betti::engine {

/// What the equations need to know of a shell.
struct ShellFacts {
  Shell shell;
  std::vector<int> nodes, tractions;  ///< Items.
  geometry::Box bounds;
  double area = 0;
  double volume = 0;           ///< Negative for a cavity.
  bool is_held = false;        ///< Whether it has an unknown traction.
  int assembly = 0;            ///< Shared by the bodies that joints bond.
  int outer = -1;              ///< The outer shell of its body, if that is bounded.
  std::vector<int> enclosing;  ///< Cavities of other bodies of its region that it lies in.

  [[nodiscard]] bool is_closed() const {
    return shell.kind == ShellKind::outer || shell.kind == ShellKind::cavity;
  }
};

std::vector<ShellFacts> tabulate_shells(const Layout& layout);

}  // namespace betti::engine
