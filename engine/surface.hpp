#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "elements/shapes.hpp"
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
  int body = 0;    ///< Shells of one connected solid share it.
  int region = 0;  ///< The number of its material.

  bool operator==(const Shell&) const = default;
};

/// A triangle that slides or rests on springs, with the smooth face's normal at each of its nodes.
/// Neighbours on one face agree.
struct SupportedTriangle {
  int triangle = 0;
  std::array<Vec3, elements::max_nodes> normals;

  bool operator==(const SupportedTriangle&) const = default;
};

/// The sine of 10 degrees. Supports whose directions differ by less hold a node only once, unless
/// they are the two sides of a narrow wedge.
inline constexpr double least_slant = 0.17;

/// Traction per unit of displacement, along the normal and across it.
struct Spring : SupportedTriangle {
  double normal = 0, tangent = 0;

  bool operator==(const Spring&) const = default;
};

/// Two triangles of different regions that are bonded.
struct Joint {
  /// Where the twin has each node and traction of the first triangle: it is the mirror image.
  static constexpr std::array<int, elements::max_nodes> twin_place{0, 2, 1, 5, 4, 3};

  int triangle = 0, twin = 0;

  bool operator==(const Joint&) const = default;
};

/// A node where a crack breaks the surface, and the surface's two nodes there. The crack's normal
/// points away from `behind`. At an end of the mouth, those two are one.
struct MouthNode {
  int crack = 0, behind = 0, ahead = 0;

  bool operator==(const MouthNode&) const = default;
};

/// All that the matrix depends on, in the user's units. The mesh is free of defects and of unused
/// nodes, normals point out of the solid, shells share no node, and an extended ground has its
/// rings. Each region has its whole boundary, so an interface is there twice.
///
/// Displacement is zero on the front of a crack and on the rim of an extended ground. On the rim of
/// any other ground it is unknown.
struct Surface {
  geometry::Mesh mesh;
  std::vector<kernels::Material> materials;  ///< Per region.
  Domain domain = Domain::interior;
  Rim rim = Rim::extended;
  std::vector<Shell> shells;
  std::vector<int> shell_of_triangle;
  std::vector<std::uint8_t> held;  ///< Per triangle: bit c says that displacement c is given.
  std::vector<SupportedTriangle> slides{};
  std::vector<Spring> springs{};
  std::vector<std::vector<int>> rigid_faces{};  ///< The triangles of each.
  std::vector<Joint> joints{};
  std::vector<MouthNode> mouths{};
  /// Triangles whose nodes take forces from contact. Off a crack, their tractions are unknown.
  std::vector<int> contact_faces{};

  [[nodiscard]] bool conducts() const { return materials.front().conducts; }
  /// Bit c says that the field has component c.
  [[nodiscard]] std::uint8_t components() const { return conducts() ? 1 : 7; }

  [[nodiscard]] const Shell& shell_of(int triangle) const {
    return shells[shell_of_triangle[triangle]];
  }
  [[nodiscard]] ShellKind kind_of(int triangle) const { return shell_of(triangle).kind; }
  [[nodiscard]] const kernels::Material& material_of(int triangle) const {
    return materials[shell_of(triangle).region];
  }
  /// The traction coefficients of one triangle. Those of triangle t start at t times this.
  [[nodiscard]] int tractions_each() const { return elements::traction_count(mesh.order()); }
  bool operator==(const Surface&) const = default;
};

/// One load case on a Surface: a field without body forces that decays at infinity.
///
/// On a crack, `displacement` is minus the jump, and tractions act on the face whose outward
/// normal is the triangle's: a pressure p is -p n there, as on any other triangle.
struct BoundaryValues {
  /// Per node. A solve reads the held components, which count `background` in, and then writes the
  /// field's own.
  std::vector<Vec3> displacement;
  /// Per traction coefficient. A solve reads the loads, and adds what supports and joints apply.
  std::vector<Vec3> traction;
  /// Per node, or empty: a displacement that supports and joints feel on top of the field's.
  std::vector<Vec3> background{};
  /// Per node: the force of the supports and joints there. Collocation leaves it empty.
  std::vector<Vec3> reaction{};
  /// What Galerkin's equations have beside the layers: the load of heat, or for a correction what a
  /// solution leaves over. Per node it is a force, and then per traction coefficient a gap times an
  /// area.
  std::vector<Vec3> residual{};
  std::string name{};  ///< For messages; empty if it is the only case.
  /// Per node and then per traction coefficient, or empty: where the iterations start.
  std::vector<Vec3> guess{};
};

}  // namespace betti::engine
