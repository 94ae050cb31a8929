#include "meshing/boxes/box_pieces.hpp"

#include "geometry/polygon.hpp"

namespace betti::meshing {
namespace {

using geometry::Box;
using geometry::Vec3;

/// Each halving of a curved triangle quarters its distance from its facets.
constexpr int most_halvings = 4;

std::vector<Vec3> clipped(std::vector<Vec3> polygon, const Box& box) {
  for (int wall = 0; wall < 6; ++wall) {
    const int axis = wall / 2;
    polygon = geometry::clipped(polygon, [&](const Vec3& p) {
      return wall % 2 == 0 ? p[axis] - box.low[axis] : box.high[axis] - p[axis];
    });
  }
  return polygon;
}

/// Appends flat triangles that cover the part of a curved one in the box.
void add_clipped(const geometry::CurvedTriangle& shape, const Box& box,
                 std::vector<geometry::Corners>& facets, int halvings) {
  if (!overlap(shape.bounds(), box)) {
    return;
  }
  if (halvings > 0 && !shape.is_flat()) {
    const auto& places = geometry::node_places;
    for (const auto& [a, b, c] : geometry::quarters) {
      add_clipped(shape.part({places[a], places[b], places[c]}), box, facets, halvings - 1);
    }
    return;
  }
  const std::vector<Vec3> polygon = clipped({shape.corners.begin(), shape.corners.end()}, box);
  for (std::size_t k = 2; k < polygon.size(); ++k) {
    facets.push_back({polygon[0], polygon[k - 1], polygon[k]});
  }
}

/// Whether facets are more than the sliver of a triangle that only touches the widened box.
bool has_breadth(const std::vector<geometry::Corners>& facets, double slack) {
  Box bounds;
  double sum = 0;
  for (const geometry::Corners& facet : facets) {
    sum += area(facet);
    for (const Vec3& corner : facet) {
      bounds.include(corner);
    }
  }
  return !facets.empty() && sum > 4 * slack * bounds.diagonal();
}

}  // namespace

double BoxPiece::width(const BoxPiece& other) const {
  double least = HUGE_VAL;
  for (int wall = 0; wall < 6; ++wall) {
    const int axis = wall / 2;
    if (leaves[axis][wall % 2] && !other.leaves[axis][wall % 2]) {
      least = std::min(least, bounds.high[axis] - bounds.low[axis]);
    }
  }
  return least;
}

Box widened(const Box& box, double margin) {
  return {box.low - Vec3{margin, margin, margin}, box.high + Vec3{margin, margin, margin}};
}

bool overlap(const Box& a, const Box& b) {
  return std::ranges::all_of(std::array{0, 1, 2}, [&](int axis) {
    return a.low[axis] <= b.high[axis] && b.low[axis] <= a.high[axis];
  });
}

std::map<int, BoxPiece> pieces_in(const TaggedMesh& surface, const Box& box, double slack) {
  const geometry::Mesh& mesh = surface.mesh;
  const Box wide = widened(box, slack);
  std::map<int, BoxPiece> pieces;
  std::map<int, Box> bounds_of_face;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (surface.role(t).is_inner()) {
      continue;
    }
    const int face = surface.face_of_triangle[t];
    bool is_whole = true;
    for (const int node : mesh.nodes_of(t)) {
      bounds_of_face[face].include(mesh.nodes[node]);
      is_whole = is_whole && wide.gap(mesh.nodes[node]) == 0;
    }
    std::vector<geometry::Corners> facets;
    add_clipped(mesh.shape(t), wide, facets, is_whole ? 0 : most_halvings);
    if (is_whole || has_breadth(facets, slack)) {
      BoxPiece& piece = pieces[face];
      (is_whole ? piece.whole : piece.crossed).push_back(t);
      piece.facets.insert(piece.facets.end(), facets.begin(), facets.end());
    }
  }
  for (auto& [face, piece] : pieces) {
    for (const geometry::Corners& facet : piece.facets) {
      for (const Vec3& corner : facet) {
        piece.bounds.include(corner);
      }
    }
    const Box& all = bounds_of_face[face];
    for (int axis = 0; axis < 3; ++axis) {
      piece.leaves[axis] = {
          all.low[axis] < wide.low[axis] &&
          piece.bounds.low[axis]<box.low[axis] + slack, all.high[axis]> wide.high[axis] &&
          piece.bounds.high[axis] > box.high[axis] - slack};
    }
  }
  return pieces;
}

std::vector<int> grazed_faces(const std::map<int, BoxPiece>& pieces, double slack) {
  std::vector<int> faces;
  for (const auto& entry : pieces) {
    const BoxPiece& strip = entry.second;
    const auto is_meant_instead = [&](const auto& other) {
      const BoxPiece& meant = other.second;
      return strip.width(meant) + 4 * slack <
                 std::min(meant.width(strip), meant.bounds.diagonal() / 10) &&
             overlap(widened(strip.bounds, slack), meant.bounds);
    };
    if (std::isfinite(strip.width({})) && std::ranges::any_of(pieces, is_meant_instead)) {
      faces.push_back(entry.first);
    }
  }
  return faces;
}

}  // namespace betti::meshing
