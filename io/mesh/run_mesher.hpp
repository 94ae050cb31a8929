#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "io/mesh/read_mesh.hpp"

namespace betti::io {

struct MesherOutput {
  std::string msh;
  std::vector<std::string> repairs;
  std::vector<std::string> warnings;
  std::map<int, int> body_of_face;  ///< For the faces that bound a volume.
  std::map<int, std::array<int, 2>> solids_of_face;
  std::vector<Solid> solids;
};

/// Runs betti-mesh on geometry of the given kind: "geo", "step", "iges" or "brep". It writes no
/// file, and no process of it outlives the call, unless the host keeps one.
MesherOutput run_mesher(const MeshSource& source, std::string_view kind, const Mesher& mesher,
                        const engine::Control& control);

}  // namespace betti::io
