#include "engine/system/shell_table.hpp"

#include <map>

#include "kernels/closed_form.hpp"
#include "kernels/kelvin.hpp"

namespace betti::engine {
namespace {

bool cavity_holds(const Layout& layout, const ShellFacts& cavity, const Vec3& point) {
  for (int axis = 0; axis < 3; ++axis) {
    if (point[axis] < cavity.bounds.low[axis] || point[axis] > cavity.bounds.high[axis]) {
      return false;
    }
  }
  double angle = 0;
  for (const int item : cavity.triangles) {
    angle += kernels::solid_angle(point, layout.grid.mesh().corners(layout.items[item].index));
  }
  return kernels::inverse_4pi * angle > 0.5;
}

}  // namespace

std::vector<ShellFacts> tabulate_shells(const Layout& layout) {
  const Surface& surface = layout.grid.surface;
  std::vector<ShellFacts> shells(surface.shells.size());
  for (int item = 0; item < layout.size(); ++item) {
    ShellFacts& facts = shells[layout.shell_of(item)];
    const int index = layout.items[item].index;
    if (layout.items[item].is_node) {
      facts.nodes.push_back(item);
      facts.bounds.include(layout.point_of(item));
      continue;
    }
    const geometry::Corners corners = surface.mesh.corners(index);
    facts.triangles.push_back(item);
    facts.area += layout.area_of(item);
    facts.volume += dot(geometry::area_vector(corners), corners[0]) / 3;
    facts.is_held = facts.is_held || surface.held[index] != 0;
  }
  std::map<int, int> outer_of_body;
  std::vector<int> cavities;
  for (int shell = 0; shell < std::ssize(shells); ++shell) {
    shells[shell].shell = surface.shells[shell];
    if (surface.shells[shell].kind == ShellKind::outer) {
      outer_of_body[surface.shells[shell].body] = shell;
    } else if (surface.shells[shell].kind == ShellKind::cavity) {
      cavities.push_back(shell);
    }
  }
  for (const auto& [body, outer] : outer_of_body) {
    for (const int cavity : cavities) {
      if (shells[cavity].shell.body != body &&
          cavity_holds(layout, shells[cavity], layout.point_of(shells[outer].nodes[0]))) {
        shells[outer].enclosing.push_back(cavity);
      }
    }
  }
  for (ShellFacts& facts : shells) {
    if (const auto found = outer_of_body.find(facts.shell.body); found != outer_of_body.end()) {
      facts.outer = found->second;
      facts.enclosing = shells[facts.outer].enclosing;
    }
  }
  return shells;
}

}  // namespace betti::engine
