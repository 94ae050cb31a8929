#include "curved/touching_rules.hpp"

#include <algorithm>
#include <utility>

namespace betti::kernels {
namespace {

using geometry::Vec3;

CurvedTriangle renumbered(const CurvedTriangle& shape, const std::array<int, 3>& order) {
  CurvedTriangle result;
  for (int k = 0; k < 3; ++k) {
    result.corners[k] = shape.corners[order[k]];
    // The side between two corners starts after the third.
    result.bulges[k] = shape.bulges[(order[(k + 2) % 3] + 1) % 3];
  }
  return result;
}

constexpr double factorial(int n) { return n < 2 ? 1 : 2; }

unsigned nodes_between(const std::vector<int>& corners, int degree) {
  unsigned bits = degree == 3 && corners.size() == 3 ? 1U << 9 : 0;
  for (const int corner : corners) {
    const unsigned side = degree == 2 ? 8U << corner : 24U << 2 * corner;
    bits |= 1U << corner | (std::ranges::count(corners, (corner + 1) % 3) > 0 ? side : 0);
  }
  return bits;
}

// Each shared corner goes to one of the two faces, and every other corner to its own part's.
std::vector<TouchingRegion> regions_for(const std::array<int, 2>& dimensions, int shared) {
  std::vector<TouchingRegion> regions;
  for (int choice = 0; choice < 1 << shared; ++choice) {
    std::array<std::vector<int>, 2> corners;
    for (int side = 0; side < 2; ++side) {
      for (int k = 0; k <= dimensions[side]; ++k) {
        if (k >= shared || (choice >> k & 1) == side) {
          corners[side].push_back(k);
        }
      }
    }
    if (corners[0].empty() || corners[1].empty()) {
      continue;
    }
    TouchingRegion& region = regions.emplace_back();
    region.weight = 1 / factorial(shared - 1);
    for (int side = 0; side < 2; ++side) {
      region.faces[side] = Piece::between(corners[side]);
      region.nodes[0][side] = nodes_between(corners[side], 2);
      region.nodes[1][side] = nodes_between(corners[side], 3);
      region.weight *= factorial(dimensions[side]) / factorial(region.faces[side].dimension);
    }
  }
  return regions;
}

std::vector<RadialPoint> make_radial_rule(int shared, int level) {
  // Points along rho, points along a shared side, and the degree on a shared triangle.
  constexpr std::array<std::array<int, 3>, radial_levels> sizes{
      {{3, 2, 2}, {4, 3, 4}, {5, 4, 6}, {7, 6, 8}, {10, 9, 14}}};
  const int along_rho = sizes[level][0];
  const int along_side = sizes[level][1];
  const int degree = sizes[level][2];
  const std::array<int, 3> corners{0, 1, 2};
  const PieceRule centres{Piece::between(std::span(corners).first(std::max(shared, 1))),
                          {shared == 2 ? along_side : 1, 1},
                          shared == 3 ? degree : 0};
  std::vector<RadialPoint> rule(shared == 0 ? 1 : 0);
  centres.for_each_point([&](Local centre, double centre_weight) {
    for (const auto& [rho, weight] : piece_line_rule(shared == 0 ? 0 : along_rho)) {
      rule.push_back({centre, rho, centre_weight * weight * std::pow(1 - rho, shared - 1)});
    }
  });
  for (RadialPoint& point : rule) {
    for (int a = 0; a < elements::max_nodes; ++a) {
      std::ranges::copy(elements::sample_shapes(point.image(geometry::node_places[a])),
                        point.shapes[0][a].begin());
    }
    for (int a = 0; a < elements::cubic_count; ++a) {
      std::ranges::copy(elements::cubic_shapes(point.image(elements::cubic_places[a])),
                        point.shapes[1][a].begin());
    }
  }
  return rule;
}

}  // namespace

TouchingPair::TouchingPair(const CurvedPart& test, const CurvedPart& source)
    : dimensions{test.dimension(), source.dimension()} {
  const std::array parts{&test, &source};
  for (int side = 0; side < 2; ++side) {
    const int first = std::max(parts[side]->side, 0);
    orders[side] = {first, (first + 1) % 3, (first + 2) % 3};
  }
  for (int i = 0; i <= dimensions[0]; ++i) {
    for (int j = shared; j <= dimensions[1]; ++j) {
      if (test.shape.corners[orders[0][i]] == source.shape.corners[orders[1][j]]) {
        std::swap(orders[0][shared], orders[0][i]);
        std::swap(orders[1][shared], orders[1][j]);
        ++shared;
        break;
      }
    }
  }
  for (int side = 0; side < 2; ++side) {
    const std::array<int, 3>& order = orders[side];
    shapes[side] = renumbered(parts[side]->shape, order);
    facing[side] = dimensions[side] < 2 ? 0 : (order[1] == (order[0] + 1) % 3 ? 1 : -1);
  }
}

const std::vector<TouchingRegion>& touching_regions(const TouchingPair& touching) {
  static const auto table = [] {
    std::array<std::vector<TouchingRegion>, 16> all;
    for (int i = 0; i < 16; ++i) {
      all[i] = regions_for({1 + i / 8, 1 + i / 4 % 2}, i % 4);
    }
    return all;
  }();
  return table[8 * (touching.dimensions[0] - 1) + 4 * (touching.dimensions[1] - 1) +
               touching.shared];
}

const std::vector<RadialPoint>& radial_rule(int shared, int level) {
  static const auto table = [] {
    std::array<std::vector<RadialPoint>, std::size_t{4} * radial_levels> all;
    for (int i = 0; i < 4 * radial_levels; ++i) {
      all[i] = make_radial_rule(i % 4, i / 4);
    }
    return all;
  }();
  return table[4 * level + shared];
}

// The norm of (J - J0) J0^-1 at the corners, where J0 holds the tangents at the centre.
double bend_of(const CurvedTriangle& shape) {
  if (shape.is_flat()) {
    return 0;
  }
  const auto [along_s, along_t] = shape.tangents(geometry::centre_place);
  const Vec3 area = cross(along_s, along_t);
  double worst = 0;
  for (int k = 0; k < 3; ++k) {
    const auto [s, t] = shape.tangents(geometry::node_places[k]);
    const Vec3 by_s = s - along_s;
    const Vec3 by_t = t - along_t;
    worst = std::max(worst, dot(by_s, by_s) * dot(along_t, along_t) +
                                dot(by_t, by_t) * dot(along_s, along_s) -
                                2 * dot(by_s, by_t) * dot(along_s, along_t));
  }
  return std::sqrt(worst / dot(area, area));
}

}  // namespace betti::kernels
