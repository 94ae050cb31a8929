#pragma once

#include <span>
#include <string>

#include "io/mesh/raw_mesh.hpp"

namespace betti::io {

/// Takes the skin, cuts it into triangles, welds it, and lists those repairs. `inner_groups` is as
/// in MeshSource. Throws InputError.
TaggedMesh surface_of(RawMesh raw, std::span<const std::string> inner_groups = {});

}  // namespace betti::io
