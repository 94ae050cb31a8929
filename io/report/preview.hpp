#pragma once

#include "engine/results.hpp"
#include "io/mesh/group_names.hpp"

namespace betti::io {

/// A job before its solve, in the form of results, so that a page can draw it. It has the facets of
/// `oriented`, which is the mesh of `tagged` facing outward. Its tractions are the loads as given,
/// roughly, and its other fields are zero. Its materials are the positions of the file's solids.
engine::Results preview(const TaggedMesh& tagged, const geometry::Mesh& oriented,
                        const engine::Problem& problem);

}  // namespace betti::io
