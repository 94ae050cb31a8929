#pragma once

#include <string>

#include "geometry/input_error.hpp"

namespace betti::io {

/// The contents of a small Gmsh view (.pos) that marks the place. Empty if the place is.
std::string defect_view(const geometry::DefectPlace& place);

}  // namespace betti::io
