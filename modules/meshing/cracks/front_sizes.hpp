#pragma once

#include <span>
#include <vector>

#include "meshing/cracks/outline.hpp"
#include "meshing/cracks/solid_view.hpp"

namespace betti::meshing {

/// What a crack asks of the mesh, on itself and on the surfaces near it.
struct CrackSizes {
  std::vector<SizeSample> samples;  ///< None if no point of the outline is in the solid.
  double tolerance = 0;             ///< A point that is closer to the outline lies on it.
};

/// A circle gets 22 sides. They are shorter where the crack is narrow, shallow or sharply curved,
/// or near a surface or one of `all` cracks.
CrackSizes crack_sizes(const Outline& outline, std::span<const Outline> all,
                       const SolidView& solid);

}  // namespace betti::meshing
