#pragma once

#include <cstdint>
#include <vector>

#include "engine/options.hpp"
#include "geometry/mesh.hpp"
#include "kernels/material.hpp"

namespace betti::engine {

using geometry::Vec3;
using kernels::Symmetric;

enum class ShellKind : std::uint8_t { outer, cavity, ground, crack };

/// A connected piece of the surface. `outer` and `cavity` are closed.
struct Shell {
  ShellKind kind = ShellKind::outer;
  int body = 0;  ///< Shells of one connected solid share it.

  bool operator==(const Shell&) const = default;
};

/// All that the matrix depends on, in the user's units. The mesh is free of defects and of unused
/// nodes, normals point out of the solid, shells share no node, and an extended ground has its
/// rings.
///
/// Displacement is zero on the rim of a crack and of an extended ground. On the rim of any other
/// ground it is unknown.
struct Surface {
  geometry::Mesh mesh;
  kernels::Material material;
  Domain domain = Domain::interior;
  Rim rim = Rim::extended;
  std::vector<Shell> shells;
  std::vector<int> shell_of_triangle;
  std::vector<std::uint8_t> held;  ///< Per triangle: bit c says that displacement c is given.

  [[nodiscard]] ShellKind kind_of(int triangle) const {
    return shells[shell_of_triangle[triangle]].kind;
  }
  bool operator==(const Surface&) const = default;
};

/// A field without body forces that decays at infinity, on a Surface.
///
/// On a crack, `displacement` is minus the jump, and `traction` acts on the face whose outward
/// normal is the triangle's: a pressure p is -p n there, as on any other triangle.
struct BoundaryValues {
  std::vector<Vec3> displacement;  ///< Per node.
  std::vector<Vec3> traction;      ///< Per triangle.
};

}  // namespace betti::engine
