#pragma once

#include <span>
#include <vector>

#include "meshing/cracks/outline.hpp"
#include "meshing/remesh/remesher.hpp"
#include "meshing/tagged_mesh.hpp"

/// A crack that lies in a plane of symmetry has one face in the model, and that face is a part of
/// the solid's own surface.
namespace betti::meshing {

/// Whether a triangle lies in the plane of an outline.
bool lies_in_plane(const geometry::Corners& corners, const Outline& outline);

/// The `outer` triangles that are not in the outline's plane, and their mirror images. Throws
/// InputError if they lie on both sides of it.
geometry::Mesh mirrored_whole(const geometry::Mesh& mesh, std::span<const int> outer,
                              const Outline& outline);

/// Makes curves of a remesher run along an outline, on the faces that lie in its plane.
void cut_fronts(Remesher& remesher, const Outline& outline);

/// The triangles in the plane and within the outline, ascending.
std::vector<int> triangles_within(const TaggedMesh& surface, const Outline& outline);

}  // namespace betti::meshing
