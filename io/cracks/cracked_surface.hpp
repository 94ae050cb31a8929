#pragma once

#include <span>
#include <vector>

#include "io/cracks/crack_face.hpp"
#include "io/cracks/front_sizes.hpp"

namespace betti::io {

/// A crack on its way into the mesh.
struct Insertion {
  const Outline* outline = nullptr;
  CrackSizes sizes;
  std::vector<RimSide> rim;
};

/// Meshes a surface again near the cracks, to their sizes and with edges along their mouths, and
/// puts those edges into the rims. It adds to `grading`, which holds the cracks' samples among
/// others, what the mouths ask for.
void open_surface(TaggedMesh& surface, std::span<Insertion> cracks, const SolidView& solid,
                  Grading& grading, const engine::Control& control);

}  // namespace betti::io
