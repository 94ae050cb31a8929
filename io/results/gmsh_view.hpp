#pragma once

#include <string>

#include "engine/results.hpp"
#include "io/results/point_fields.hpp"

namespace betti::io {

/// Binary MSH 2.2, with one view per field.
std::string gmsh_view(const engine::Results& results, const PointFields& fields);

/// The options that Gmsh reads from NAME.msh.opt: one view shows, and displacement deforms.
std::string gmsh_view_options(const engine::Results& results);

}  // namespace betti::io
