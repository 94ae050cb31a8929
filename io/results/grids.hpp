#pragma once

#include <array>
#include <string>
#include <vector>

#include "engine/results.hpp"

namespace betti::io {

inline bool is_line(const engine::PointGrid& grid) {
  return grid.counts[0] == 1 || grid.counts[1] == 1;
}

/// Neighbouring points of a line that are both in the solid.
std::vector<std::array<int, 2>> line_segments(const engine::GridResult& line);

/// Triangles between those points of a plane that are in the solid, taking every `step`th row and
/// column, and the last.
std::vector<geometry::Triangle> plane_triangles(const engine::GridResult& plane, int step = 1);

/// "line-NAME" or "plane-NAME" for each grid. They differ, even where letter case is ignored.
std::vector<std::string> grid_file_stems(const std::vector<engine::GridResult>& grids);

}  // namespace betti::io
