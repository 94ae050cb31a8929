#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "geometry/mesh.hpp"

namespace betti::geometry {

struct FaceShape {
  std::string_view kind;  ///< "plane", "cylinder", "sphere", "cone" or "curved".
  std::optional<double> radius{};
  std::optional<Vec3> direction{};  ///< A plane's normal, or an axis.
};

/// What some triangles look like, from their points and normals alone.
FaceShape shape_of(const Mesh& mesh, std::span<const int> triangles);

}  // namespace betti::geometry
