#pragma once

#include "geometry/mesh.hpp"

namespace betti::geometry {

/// Splits each triangle in four at the middles of its edges. Nodes keep their numbers, and triangle
/// t becomes 4 t to 4 t + 3, with its orientation.
Mesh refined(const Mesh& mesh);

}  // namespace betti::geometry
