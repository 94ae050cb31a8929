#pragma once

#include "meshing/adapt/gauge.hpp"

namespace betti::meshing {

/// Splits the edges that are too long, and tidies the elements that this makes. All others stay as
/// they are. Throws InputError past `most_triangles`.
void refine_in_place(ShapedMesh& mesh, const WantedSizes& sizes, int most_triangles);

/// The same, but it also takes out the nodes of faces and straight curves that the sizes do not ask
/// for. That stretches a mesh of even triangles along its bores and fillets.
void stretch(ShapedMesh& mesh, const WantedSizes& sizes, int most_triangles);

}  // namespace betti::meshing
