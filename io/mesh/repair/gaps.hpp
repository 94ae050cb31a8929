#pragma once

#include <set>

#include "io/mesh/group_names.hpp"

namespace betti::io {

/// Throws InputError, with the place, if two of the mesh's solids face each other across a gap so
/// small that they were most likely meant to touch.
/// So are those that meet only along a line, unless `bonded` lists them as sharing a face.
void refuse_small_gaps(const TaggedMesh& tagged, const std::set<std::array<int, 2>>& bonded);

}  // namespace betti::io
