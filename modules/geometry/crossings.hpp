#pragma once

#include <array>
#include <functional>
#include <vector>

#include "geometry/mesh.hpp"

namespace betti::geometry {

/// Two triangles that touch, and their flat facets that show it.
struct Crossing {
  std::array<int, 2> triangles;
  std::array<Corners, 2> facets;
};

/// At least one of the crossings between triangles that `counts`, if there is any.
std::vector<Crossing> find_crossings(const Mesh& mesh, const std::function<bool(int, int)>& counts);

}  // namespace betti::geometry
