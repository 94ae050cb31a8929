#pragma once

#include "meshing/compartments.hpp"

namespace betti::meshing {

/// Tells solid from empty space, for a surface without interfaces and cracks.
class SolidView {
 public:
  SolidView(const geometry::Mesh& whole, std::span<const int> outer, const Surroundings& around)
      : compartments_(whole, outer, around),
        filled_(compartments_.filled(compartments_.solids({}))) {}

  [[nodiscard]] const Compartments& compartments() const { return compartments_; }
  /// Negative outside the solid.
  [[nodiscard]] double depth(const Compartments::Sighting& seen) const {
    return filled_[seen.compartment] ? seen.closest.distance : -seen.closest.distance;
  }
  /// The normal that points out of the solid, at the surface closest to a point.
  [[nodiscard]] geometry::Vec3 outward_near(const geometry::Vec3& point) const {
    const geometry::ClosestPoint closest = compartments_.sight(point).closest;
    const geometry::Vec3 normal =
        compartments_.mesh().shape(closest.triangle).normal(closest.place());
    return filled_[compartments_.beside(closest.triangle)[0]] ? normal : -normal;
  }

 private:
  Compartments compartments_;
  std::vector<bool> filled_;
};

}  // namespace betti::meshing
