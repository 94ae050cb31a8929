#pragma once

#include "io/mesh/group_names.hpp"

namespace betti::io {

/// Throws InputError, with the place, if two of the mesh's solids face each other across a gap so
/// small that they were most likely meant to touch.
void refuse_small_gaps(const TaggedMesh& tagged);

}  // namespace betti::io
