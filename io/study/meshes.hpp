#pragma once

#include "geometry/mesh.hpp"

// The studies' meshes at level 0, in no particular orientation.

namespace betti::io {

/// [0, 2] x [0, 1] x [0, 1], with each unit square cut in four by its centre: 40 triangles.
geometry::Mesh cuboid_mesh();

/// [-0.5, 0.5]^3 without its positive octant: 192 triangles. The paper's mesh of 186 is not
/// published.
geometry::Mesh fichera_mesh();

/// The square |x|, |y| <= 10 in z = 0, with all diagonals along (1, 1). Mesh A has 40 cells a side.
geometry::Mesh sheet_mesh(int cells);

}  // namespace betti::io
