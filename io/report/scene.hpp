#pragma once

#include <string>
#include <vector>

#include "io/report/page.hpp"
#include "io/report/picture_mesh.hpp"
#include "io/results/run.hpp"

namespace betti::io {

/// The mesh for the first few load cases, within the size of a page.
PictureMesh picture_of(const engine::Results& results);

/// What both pages draw: the keys "up", "mesh", "regions", "fronts", and "cases" with their
/// conditions and loads. `regions` names the values of Results::material_of_triangle.
PageData scene_data(const Run& run, const PictureMesh& mesh,
                    const std::vector<std::string>& regions);

/// The displacement, stress and error at the vertices, in one load case.
PageData field_data(const PictureMesh& mesh, const Run& run);

}  // namespace betti::io
