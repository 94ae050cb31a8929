#pragma once

#include <span>

#include "geometry/mesh.hpp"

namespace betti::io {

/// A shell inside another counts as a cavity, so a solid inside a solid would become a hole. This
/// throws InputError for that. A body is solid that hangs together in the file, under any number;
/// it is negative for triangles of which the file does not say what they bound.
void refuse_nested_bodies(const geometry::Mesh& mesh, std::span<const int> body_of_triangle);

}  // namespace betti::io
