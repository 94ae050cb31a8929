#pragma once

#include <span>
#include <vector>

#include "meshing/cracks/crack_face.hpp"
#include "meshing/cracks/front_sizes.hpp"
#include "meshing/poll.hpp"
#include "meshing/sizing/size_field.hpp"

namespace betti::meshing {

/// A crack on its way into the mesh.
struct Insertion {
  const Outline* outline = nullptr;
  CrackSizes sizes;
  std::vector<RimSide> rim;
  bool is_half = false;  ///< It lies in a plane of symmetry.
};

/// How fast sizes grow away from a front: on the crack, where K is taken, and on the surface.
inline constexpr double crack_gradation = 0.3;
inline constexpr double surface_gradation = 0.6;

SizeField field_of(std::span<const Insertion> cracks, double gradation);

/// Meshes a surface again near the cracks, to their sizes and with edges along their mouths. Puts
/// those edges into the rims, and their lengths among the cracks' samples. A half crack gets edges
/// along its front.
void open_surface(TaggedMesh& surface, std::span<Insertion> cracks, const SolidView& solid,
                  const Poll& poll);

}  // namespace betti::meshing
