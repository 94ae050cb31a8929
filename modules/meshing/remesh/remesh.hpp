#pragma once

#include <optional>

#include "meshing/poll.hpp"
#include "meshing/remesh/remesher.hpp"

namespace betti::meshing {

struct RemeshOptions {
  std::optional<double> size{};  ///< The largest element; without it, the rule's.
  int order = 2;
  Grading grading{};
  ShapeRule shape{};
  int most_triangles = max_triangles;
};

/// New, well-shaped triangles on the smooth surface that a mesh stands for. Creases, rims, faces
/// and groups stay where they are. Throws InputError for a defect, or past the limit on triangles.
TaggedMesh remeshed(
    const TaggedMesh& given, const RemeshOptions& options, const Poll& poll = [] {});

// Its steps.
void sweep_until_settled(Remesher& remesher, const Poll& poll, int most_triangles = max_triangles);
/// The remesher's triangles, with the labels of the source that `surface` was made of.
TaggedMesh result_of(const Remesher& remesher, const ReferenceSurface& surface,
                     const TaggedMesh& source, int order);

}  // namespace betti::meshing
