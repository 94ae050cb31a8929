#pragma once

#include <vector>

#include "engine/field_value.hpp"
#include "engine/model/model.hpp"

namespace betti::engine {

/// A polynomial field per body that takes up remote stress and gravity. What remains of the total
/// field has no body force and decays at infinity, as the boundary equations need.
///
/// Remote stress strains the infinite body about the centre of its surface. Gravity gives uniaxial
/// strain, which vanishes at a bounded body's centre and at a half-space's level. In a half-space
/// this is the state from which displacements are measured, so the displacement there is zero.
class Background {
 public:
  Background(const Problem& problem, const Model& model);

  /// Moves each bounded body's field so that what remains of the `given` displacements is zero in
  /// the mean. A large shift of the supports then costs no accuracy. Along an axis that nothing
  /// holds, the field's own mean becomes zero.
  void follow_supports(const BoundaryValues& given);

  [[nodiscard]] FieldValue at(int body, const Vec3& point) const;

  /// Adds `factor` times the field: its displacement at nodes, and its mean traction on triangles.
  /// It has no jump across a crack.
  void add_to(BoundaryValues& values, double factor) const;

  /// Force per volume.
  [[nodiscard]] const Vec3& weight() const { return weight_; }
  [[nodiscard]] const Vec3& origin(int body) const { return bodies_[body].origin; }
  /// The mean given displacement.
  [[nodiscard]] const Vec3& support_shift(int body) const { return bodies_[body].support_shift; }

 private:
  struct Body {
    Vec3 origin;
    Vec3 support_shift;
    Vec3 displacement;  ///< At the origin.
  };

  const Model* model_;
  Symmetric remote_stress_;
  Vec3 weight_;
  std::vector<Body> bodies_;
};

}  // namespace betti::engine
