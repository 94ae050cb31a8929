#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "elements/shapes.hpp"
#include "engine/results.hpp"

namespace betti::engine {

/// A closed face without friction slips. One on springs is neither held nor free.
enum class Closure : std::uint8_t { none, open, slipping, stuck, sprung };

/// At one node of one triangle.
struct ContactNode {
  Closure closure = Closure::none;
  Vec3 traction;  ///< The continuous one that has the nodal forces.
  Vec3 force;     ///< The node's, on the first of its triangles.
  double gap = 0, slip = 0;

  [[nodiscard]] bool is_closed() const { return closure > Closure::open; }
  [[nodiscard]] bool is_stuck() const { return closure == Closure::stuck; }
};

/// What contact and bolts do in one load case.
struct ContactState {
  std::vector<std::array<ContactNode, elements::max_nodes>> nodes;  ///< Per triangle.
  /// As the model's, without their pressures, and with the errors of their areas alone.
  std::vector<ContactResult> contacts;
  std::vector<BoltResult> bolts;
  /// Relative: how much the tractions changed when the steps of load were last halved.
  double path_error = 0;

  [[nodiscard]] Vec3 traction_at(int triangle, geometry::Local at) const {
    Vec3 sum;
    for (int place = 0; const double shape : elements::node_shapes(2, at)) {
      sum += shape * nodes[triangle][place++].traction;
    }
    return sum;
  }
  /// Whether that holds at some nodes of a triangle, but not at all.
  [[nodiscard]] bool is_partly(int triangle, bool (ContactNode::*holds)() const) const {
    return std::ranges::any_of(nodes[triangle], holds) &&
           !std::ranges::all_of(nodes[triangle], holds);
  }
  [[nodiscard]] bool is_closed(int triangle) const {
    return std::ranges::any_of(nodes[triangle], &ContactNode::is_closed);
  }
};

}  // namespace betti::engine
