#pragma once

#include <vector>

#include "elements/cubics.hpp"
#include "engine/field_value.hpp"
#include "engine/loads/loading.hpp"
#include "engine/rigid_motion.hpp"

namespace betti::engine {

/// A field per body that takes up the stress in situ, remote stress, ambient pressure, gravity,
/// spin, a linear temperature, and the slip of faults. What remains of the total field has no body
/// force and decays at infinity, as the boundary equations need.
///
/// Remote stress strains an infinite solid about the centre of its surface. Gravity gives uniaxial
/// strain, which vanishes at the centre of a bounded assembly. Heat expands each body freely. In a
/// half-space, displacements are measured from the undisturbed ground under its weight and the
/// remote stress, so that state has none.
class Background {
 public:
  Background(const Problem& problem, const Model& model, const Loading& loading);

  /// Moves each bounded assembly's field so that what remains of the `given` displacements is zero
  /// in the mean. A large shift of the supports then costs no accuracy. Along an axis that nothing
  /// holds, the field's own mean becomes zero. The field also takes the rigid motion by which the
  /// loads stretch the springs, which on weak ones dwarfs the strain.
  void follow_supports(const BoundaryValues& given);

  [[nodiscard]] FieldValue at(int body, const Vec3& point) const;
  /// The same on a triangle. Those that stand in for endless layers feel only the faults.
  [[nodiscard]] FieldValue on(int triangle, const Vec3& point) const;
  /// The stress of the ground before anything is dug, loaded or has slipped.
  [[nodiscard]] Symmetric undisturbed(int body, const Vec3& point) const;
  /// The displacement that goes with the stress: without the expansion and the supports' shift.
  [[nodiscard]] Vec3 elastic_displacement(int body, const Vec3& point) const;

  /// The field's displacement at the nodes, and its traction. It has no jump across a crack. Both
  /// are empty if there is no field.
  [[nodiscard]] BoundaryValues on_surface() const;

  /// What those values lack of the field on one triangle.
  [[nodiscard]] elements::ElementField excess_on(int triangle) const;

  /// Integrals over a bounded body, from its triangles.
  struct Bulk {
    double volume = 0;
    Motion load = Motion::Zero();  ///< Of the body force, about the origin of its field.
    double load_size = 0;          ///< The integral of that force's length.
    double energy = 0;
  };
  [[nodiscard]] const Bulk& bulk(int body) const { return bulks_[body]; }
  [[nodiscard]] const Vec3& origin(int body) const { return fields_[body].origin; }

 private:
  struct Field {
    Substance substance;
    int region = 0;
    Vec3 origin;
    Vec3 support_shift;
    Motion on_springs = Motion::Zero();  ///< About the origin.
    Vec3 displacement;                   ///< At the origin.
    kernels::Gradient strain{};          ///< Even, and elastic.
    Vec3 weight;                         ///< The force per volume that strains it.
    /// The stress of undisturbed ground at the origin, and its change per depth.
    Symmetric ground_stress{}, ground_slope{};
  };

  void rest_in_ground(const Problem& problem, int body);
  void add_in_situ(const InSitu& in_situ, int body);
  void follow_springs(const BoundaryValues& given);
  [[nodiscard]] Vec3 body_force(int body, const Vec3& point) const;
  [[nodiscard]] FieldValue elastic_part(int body, const Vec3& point) const;
  [[nodiscard]] Bulk integrate(int body, const std::vector<int>& triangles) const;

  const Model* model_;
  const Loading* loading_;
  Vec3 up_;
  std::vector<Field> fields_;
  std::vector<Bulk> bulks_;
};

}  // namespace betti::engine
