#pragma once

#include "io/solids/cells.hpp"

namespace betti::io {

/// Tells solid from empty space, for a surface without interfaces and cracks.
class SolidView {
 public:
  SolidView(const geometry::Mesh& whole, std::span<const int> outer, const Surroundings& around)
      : cells_(whole, outer, around), filled_(cells_.filled(cells_.solids({}))) {}

  [[nodiscard]] const Cells& cells() const { return cells_; }
  /// Negative outside the solid.
  [[nodiscard]] double depth(const Cells::Sighting& seen) const {
    return filled_[seen.cell] ? seen.closest.distance : -seen.closest.distance;
  }
  /// The normal that points out of the solid, at the surface closest to a point.
  [[nodiscard]] geometry::Vec3 outward_near(const geometry::Vec3& point) const {
    const geometry::ClosestPoint closest = cells_.sight(point).closest;
    const geometry::Vec3 normal = cells_.mesh().shape(closest.triangle).normal(closest.place());
    return filled_[cells_.beside(closest.triangle)[0]] ? normal : -normal;
  }

 private:
  Cells cells_;
  std::vector<bool> filled_;
};

}  // namespace betti::io
