#include "io/results/grids.hpp"

#include <algorithm>

#include "io/results/encoding.hpp"

namespace betti::io {

std::vector<std::array<int, 2>> line_segments(const engine::GridResult& line) {
  std::vector<std::array<int, 2>> segments;
  for (int i = 1; i < static_cast<int>(line.points.size()); ++i) {
    if (line.points[i - 1].field && line.points[i].field) {
      segments.push_back({i - 1, i});
    }
  }
  return segments;
}

std::vector<geometry::Triangle> plane_triangles(const engine::GridResult& plane, int step) {
  const int columns = plane.grid.counts[0];
  const int rows = plane.grid.counts[1];
  std::vector<geometry::Triangle> triangles;
  for (int j = 0; j < rows - 1; j += step) {
    const int below = j * columns;
    const int above = std::min(j + step, rows - 1) * columns;
    for (int i = 0; i < columns - 1; i += step) {
      const int right = std::min(i + step, columns - 1);
      std::array<int, 4> corners{below + i, below + right, above + right, above + i};
      const auto inside = std::remove_if(corners.begin(), corners.end(),
                                         [&](int point) { return !plane.points[point].field; }) -
                          corners.begin();
      for (int k = 2; k < inside; ++k) {
        triangles.push_back({corners[0], corners[k - 1], corners[k]});
      }
    }
  }
  return triangles;
}

std::vector<std::string> grid_file_stems(const std::vector<engine::GridResult>& grids) {
  FileStems stems;
  for (const engine::GridResult& result : grids) {
    stems.add(is_line(result.grid) ? "line-" : "plane-", result.grid.name);
  }
  return stems.all();
}

}  // namespace betti::io
