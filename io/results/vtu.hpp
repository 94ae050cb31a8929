#pragma once

#include <string>

#include "engine/results.hpp"
#include "io/job/record.hpp"
#include "io/results/point_fields.hpp"

namespace betti::io {

/// VTK's XML format for unstructured grids, with arrays in base64 so that it stays well-formed.
std::string surface_vtu(const engine::Results& results, const PointFields& fields,
                        const Units& units = {});
std::string grid_vtu(const engine::GridResult& grid, const PointFields& fields,
                     const Units& units = {});

}  // namespace betti::io
