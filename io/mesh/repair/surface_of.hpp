#pragma once

#include <span>
#include <string>

#include "io/mesh/raw_mesh.hpp"

namespace betti::io {

struct SurfaceOptions {
  std::span<const std::string> inner_groups{};  ///< As in MeshSource.
  int order = 1;
  /// From the mesher: how it orients and groups its faces is no fault of the user's file.
  bool is_generated = false;
  bool keeps_joints = false;  ///< As in MeshSource.
};

/// Takes the skin, cuts it into triangles of the order asked for, welds and mends it, and lists
/// those repairs. Faces get the same numbers at both orders. Throws InputError.
TaggedMesh surface_of(RawMesh raw, const SurfaceOptions& options = {});

}  // namespace betti::io
