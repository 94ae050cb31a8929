#pragma once

#include "io/mesh/group_names.hpp"

namespace betti::io {

/// Splits each open edge at the nodes of the open edges that run along it, closer than 1e-3 of its
/// length and 1e-5 of the whole mesh. The mesh is flat. Returns how many splits it has made.
int close_t_junctions(TaggedMesh& surface);

}  // namespace betti::io
