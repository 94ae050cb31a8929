#pragma once

#include "io/mesh/group_names.hpp"

namespace betti::io {

/// Welds flat triangles as CAD programs export them, and lists what it mends: it drops those
/// without area and those that are repeated, and closes T-junctions. Holes stay open. Triangles
/// that have some area, however little, go only if the mesh is defective with them.
void mend_facets(TaggedMesh& surface);

}  // namespace betti::io
