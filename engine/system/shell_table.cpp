#include "engine/system/shell_table.hpp"

#include <map>

#include "flat/closed_form.hpp"
#include "geometry/disjoint_sets.hpp"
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
  for (const int item : cavity.tractions) {
    angle += kernels::solid_angle(point, layout.grid.mesh().corners(layout.triangle_of(item)));
  }
  return kernels::inverse_4pi * angle > 0.5 * layout.grid.surface.tractions_each();
}

}  // namespace

std::vector<ShellFacts> tabulate_shells(const Layout& layout) {
  const Surface& surface = layout.grid.surface;
  std::vector<ShellFacts> shells(surface.shells.size());
  for (int item = 0; item < layout.size(); ++item) {
    ShellFacts& facts = shells[layout.shell_of(item)];
    if (layout.items[item].is_node) {
      facts.nodes.push_back(item);
      facts.bounds.include(layout.point_of(item));
      continue;
    }
    facts.tractions.push_back(item);
    facts.area += layout.area_of(item);
    facts.is_held = facts.is_held || layout.active[item] != 0;
  }
  for (int triangle = 0; triangle < surface.mesh.triangle_count(); ++triangle) {
    shells[surface.shell_of_triangle[triangle]].volume +=
        geometry::cone_volume(surface.mesh.shape(triangle), {});
  }
  geometry::DisjointSets assemblies(1 + std::ranges::max(surface.shells, {}, &Shell::body).body);
  for (const auto& [triangle, twin] : surface.joints) {
    assemblies.join(surface.shell_of(triangle).body, surface.shell_of(twin).body);
  }
  std::map<int, int> outer_of_body;
  std::vector<int> cavities;
  for (int shell = 0; shell < std::ssize(shells); ++shell) {
    shells[shell].shell = surface.shells[shell];
    shells[shell].assembly = assemblies.find(surface.shells[shell].body);
    if (surface.shells[shell].kind == ShellKind::outer) {
      outer_of_body[surface.shells[shell].body] = shell;
    } else if (surface.shells[shell].kind == ShellKind::cavity) {
      cavities.push_back(shell);
    }
  }
  for (const auto& [body, outer] : outer_of_body) {
    for (const int cavity : cavities) {
      if (shells[cavity].shell.body != body &&
          shells[cavity].shell.region == shells[outer].shell.region &&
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
