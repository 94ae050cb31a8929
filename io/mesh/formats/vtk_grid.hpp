#pragma once

#include <vector>

#include "io/mesh/formats/labels.hpp"
#include "io/mesh/scanner.hpp"

namespace betti::io {

/// Cells as VTK lists them.
struct VtkCells {
  std::vector<double> connectivity;
  std::vector<double> ends;  ///< Of each cell in `connectivity`.
  std::vector<double> types;
};

/// What VTK's legacy and XML files both hold.
struct VtkGrid {
  std::vector<double> points;
  std::vector<VtkCells> blocks;
  std::vector<Labels> cell_data;  ///< Over the cells of all blocks.
};

/// The types of the vertices, lines, polygons and strips of a PolyData, in the order of its cells.
inline constexpr std::array<int, 4> poly_data_types{2, 4, 7, 6};

/// `at` is blamed for what does not fit together.
RawMesh mesh_of(const VtkGrid& grid, const Scanner& at);

}  // namespace betti::io
