// Finds the faces that Gmsh has meshed wrongly or not at all, and what sizes a bent face needs.
#include <gmsh.h>

#include <algorithm>
#include <set>

#include "geometry/defects.hpp"
#include "io/mesher/model.hpp"

namespace betti::mesher {
namespace {

using geometry::Vec3;
using NodePair = std::pair<std::size_t, std::size_t>;

/// Of the lines on a curve, or of the triangles and quadrangles on a face; ascending.
std::vector<NodePair> element_sides(int dimension, int tag) {
  std::vector<NodePair> sides;
  for (int type = dimension; type < 2 * dimension; ++type) {
    std::vector<std::size_t> elements;
    std::vector<std::size_t> nodes;
    gmsh::model::mesh::getElementsByType(type, elements, nodes, tag);
    const std::size_t corners = type + 1;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      sides.emplace_back(std::minmax(nodes[i], nodes[i - i % corners + (i + 1) % corners]));
    }
  }
  std::ranges::sort(sides);
  return sides;
}

bool has_triangle_without_area(int face) {
  std::vector<std::size_t> nodes;
  std::vector<double> xyz;
  std::vector<double> unused;
  gmsh::model::mesh::getNodesByElementType(2, nodes, xyz, unused, face, false);
  const auto point = [&](std::size_t i) { return Vec3{xyz[i], xyz[i + 1], xyz[i + 2]}; };
  for (std::size_t i = 0; i < xyz.size(); i += 9) {
    if (geometry::lacks_area({point(i), point(i + 3), point(i + 6)})) {
      return true;
    }
  }
  return false;
}

/// On a narrow bent strip, Gmsh may leave a side that cuts across a quarter of the circle.
bool has_side_across_bend(int face) {
  const double longest = longest_edge(2, face);
  return longest > 2 * longest_boundary_segment(face) && longest > 1.2 * wrapping_radius(face);
}

}  // namespace

std::set<int> faulty_faces(const std::vector<int>& faces, int order) {
  const std::vector<NodePair> on_curves = element_sides(1, -1);
  std::set<int> faulty;
  std::vector<std::pair<NodePair, int>> inner_sides;
  for (const int face : faces) {
    if (!has_shape(face)) {
      continue;
    }
    // Flat triangles without area are dropped later.
    if (!is_meshed(face) ||
        (order == 2 && (has_triangle_without_area(face) || has_side_across_bend(face)))) {
      faulty.insert(face);
    }
    const std::vector<NodePair> sides = element_sides(2, face);
    for (auto side = sides.begin(); side != sides.end();) {
      const auto next = std::upper_bound(side, sides.end(), *side);
      const bool is_inner = !std::ranges::binary_search(on_curves, *side);
      if (next - side > 2 || (is_inner && next - side == 1)) {
        faulty.insert(face);
      } else if (is_inner) {
        inner_sides.emplace_back(*side, face);
      }
      side = next;
    }
  }
  std::ranges::sort(inner_sides);
  for (std::size_t k = 1; k < inner_sides.size(); ++k) {
    if (inner_sides[k - 1].first == inner_sides[k].first) {
      faulty.insert({inner_sides[k - 1].second, inner_sides[k].second});
    }
  }
  return faulty;
}

double wrapping_radius(int face) {
  constexpr int steps = 16;
  constexpr double widest_turn = 2;  // In radians. One quadratic element can follow that.
  if (type_of({2, face}) == "Plane" || !has_shape(face)) {
    return HUGE_VAL;
  }
  std::vector<double> low;
  std::vector<double> high;
  gmsh::model::getParametrizationBounds(2, face, low, high);
  double radius = HUGE_VAL;
  for (int along = 0; along < 2; ++along) {
    std::vector<double> places;
    for (int k = 0; k < 2 * (steps + 1); ++k) {
      const int step = k / 2;
      places.push_back(
          std::lerp(low[k % 2], high[k % 2], k % 2 == along ? 1.0 * step / steps : 0.5));
    }
    std::vector<double> xyz;
    gmsh::model::getValue(2, face, places, xyz);
    const auto chord = [&](std::size_t k) {
      return Vec3{xyz[3 * k + 3] - xyz[3 * k], xyz[3 * k + 4] - xyz[3 * k + 1],
                  xyz[3 * k + 5] - xyz[3 * k + 2]};
    };
    double length = 0;
    double turn = 0;
    for (std::size_t k = 1; k < steps; ++k) {
      length += norm(chord(k));
      turn += std::atan2(norm(cross(chord(k - 1), chord(k))), dot(chord(k - 1), chord(k)));
    }
    if (turn > widest_turn &&
        length > meshing::least_relative_size * box_of({2, face}).diagonal()) {
      radius = std::min(radius, length / turn);
    }
  }
  return radius;
}

}  // namespace betti::mesher
