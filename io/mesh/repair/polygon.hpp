#pragma once

#include <span>

#include "geometry/mesh.hpp"

namespace betti::io {

/// Appends the triangles of a polygon, convex or not, with its orientation. Short diagonals are
/// preferred, and the choice does not depend on where the list of corners starts. Throws InputError
/// if the outline crosses itself or has no area.
void add_polygon(geometry::Mesh& mesh, std::span<const int> corners);

/// The same for a face of a file, which may repeat a point, or have all its corners in a row. It
/// then gives triangles without area.
void add_flat_face(geometry::Mesh& mesh, std::vector<int>& corners);

}  // namespace betti::io
