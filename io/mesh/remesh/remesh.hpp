#pragma once

#include <optional>

#include "engine/control.hpp"
#include "io/mesh/tagged_mesh.hpp"

namespace betti::io {

struct RemeshOptions {
  std::optional<double> size{};  ///< The largest element; without it, the rule's.
  int order = 2;
  Grading grading{};
  ShapeRule shape{};
};

/// New, well-shaped triangles on the smooth surface that a mesh stands for. Creases, rims, faces
/// and groups stay where they are. Throws InputError for a defect, or past the limit on triangles.
TaggedMesh remeshed(const TaggedMesh& given, const RemeshOptions& options,
                    const engine::Control& control = {});

}  // namespace betti::io
