#pragma once

#include "elements/cubics.hpp"
#include "engine/fields/contact_state.hpp"
#include "engine/loads/background.hpp"

namespace betti::engine {

/// A solved load case, in its Model's numbering.
struct Solution {
  const Problem& problem;
  const Model& model;
  const Loading& loading;
  const Background& background;
  std::vector<Vec3> applied;            ///< The conditions' loads, per traction coefficient.
  std::vector<Motion> load_resultants;  ///< Of those, per condition.
  BoundaryValues remainder;             ///< The total field without the background.
  BoundaryValues total;
  /// Per triangle of a corrected solution: what the remainder, and the loads on it, have beyond the
  /// mesh's own functions. Otherwise empty.
  std::vector<elements::ElementField> excess{};
  std::vector<elements::Cubic<Vec3>> load_excess{};
  const Temperatures* temperatures = nullptr;
  const ContactState* contact = nullptr;

  [[nodiscard]] bool is_corrected() const { return !excess.empty(); }
  [[nodiscard]] elements::ElementField remainder_on(int triangle) const;
  /// The total one. On a crack: minus the jump.
  [[nodiscard]] Vec3 displacement_at(int triangle, geometry::Local at) const;
  /// How far the tightening of a bolt has drawn a point of it past the cut.
  [[nodiscard]] Vec3 shift_at(int body, const Vec3& point) const;
  /// The temperature and the flux of heat.
  [[nodiscard]] FieldValue heat_at(int triangle, geometry::Local at) const;
  /// The pressure that would keep the solid from expanding by more than the background does.
  [[nodiscard]] double thermal_pressure(int triangle, geometry::Local at) const;
};

/// A triangle's part of some nodal displacements and traction coefficients.
elements::ElementField element_field(const geometry::Mesh& mesh, const BoundaryValues& values,
                                     int triangle);

/// The value of a nodal field at a place of a triangle.
inline Vec3 interpolated(const geometry::Mesh& mesh, const std::vector<Vec3>& nodal, int triangle,
                         geometry::Local at) {
  const elements::NodeValues shapes = elements::node_shapes(mesh.order(), at);
  Vec3 sum;
  for (int place = 0; const int node : mesh.nodes_of(triangle)) {
    sum += shapes[place++] * nodal[node];
  }
  return sum;
}

}  // namespace betti::engine
