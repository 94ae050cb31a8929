#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/mesh/read_mesh.hpp"

namespace betti::io {

struct MesherOutput {
  std::string msh;
  std::vector<std::string> repairs;
  std::vector<std::string> warnings;
};

/// Runs betti-mesh on geometry of the given kind: "geo", "step", "iges" or "brep". It writes no
/// file, and no process of it outlives the call.
MesherOutput run_mesher(const MeshSource& source, std::string_view kind, const Mesher& mesher,
                        const engine::Control& control);

}  // namespace betti::io
