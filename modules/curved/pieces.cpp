#include "curved/pieces.hpp"

#include <algorithm>

namespace betti::kernels {
namespace {

using geometry::Vec3;

// The highest degree of a rule. A piece that needs more is halved.
constexpr int max_piece_degree = 17;
constexpr int max_symmetric_degree = 8;
// Beyond this many pairs of pieces, the smallest are left too large.
constexpr std::size_t most_rule_pairs = 20000;

Local blend(Local a, Local b, double share) {
  return {a.s + share * (b.s - a.s), a.t + share * (b.t - a.t)};
}

Piece triangle_piece(Local apex, Local b, Local d) { return {{apex, b, apex, d}, 2}; }

bool is_triangle(const Piece& piece) {
  return piece.dimension == 2 && piece.corners[0] == piece.corners[2];
}

// A triangle as one or two needles, whose apex faces their shortest side. Only then does one
// direction of the square take all the length of a sliver.
int as_needles(const PiecePlanner::Side& side, std::array<Piece, 2>& needles) {
  needles[0] = side.piece;
  if (!is_triangle(side.piece)) {
    return 1;
  }
  const std::array places{side.piece.corners[0], side.piece.corners[1], side.piece.corners[3]};
  geometry::Corners p;
  std::ranges::transform(places, p.begin(), [&](Local at) { return side.shape.point(at); });
  std::array<double, 3> opposite{};
  for (int k = 0; k < 3; ++k) {
    const Vec3 edge = p[(k + 1) % 3] - p[(k + 2) % 3];
    opposite[k] = dot(edge, edge);
  }
  const auto [shortest, longest] = std::ranges::minmax_element(opposite);
  const Vec3 area = geometry::area_vector(p);
  const bool is_cap = *shortest * *longest > 36 * dot(area, area);
  const auto k = (is_cap ? longest : shortest) - opposite.begin();
  const Local next = places[(k + 1) % 3];
  const Local last = places[(k + 2) % 3];
  if (!is_cap) {
    needles[0] = triangle_piece(places[k], next, last);
    return 1;
  }
  const Local foot =
      blend(next, last, dot(p[k] - p[(k + 1) % 3], p[(k + 2) % 3] - p[(k + 1) % 3]) / *longest);
  needles = {triangle_piece(next, foot, places[k]), triangle_piece(last, places[k], foot)};
  return 2;
}

std::array<Piece, 2> halves_of(const Piece& piece, int direction) {
  std::array<Piece, 2> halves{piece, piece};
  const int step = direction == 0 ? 1 : 2;
  for (const int low : {0, 3 - step}) {
    halves[0].corners[low + step] = halves[1].corners[low] =
        blend(piece.corners[low], piece.corners[low + step], 0.5);
  }
  return halves;
}

// The distance between the hulls of two sets of points, by a few steps of Gilbert's method. Those
// bound it from both sides; where they have not met, the hulls are close for their size.
double hull_gap(const std::array<Vec3, 4>& first, const std::array<Vec3, 4>& second) {
  Vec3 nearest = 0.25 * (first[0] + first[1] + first[2] + first[3] -
                         (second[0] + second[1] + second[2] + second[3]));
  double lower = 0;
  double upper = norm(nearest);
  for (int step = 0; step < 6 && upper > 0; ++step) {
    const auto along = [&](const Vec3& p) { return dot(p, nearest); };
    const Vec3 support = std::ranges::min(first, {}, along) - std::ranges::max(second, {}, along);
    lower = std::max(lower, along(support) / upper);
    if (lower > 0.85 * upper) {
      break;
    }
    const Vec3 way = support - nearest;
    nearest += std::min(1.0, -along(way) / dot(way, way)) * way;
    upper = norm(nearest);
  }
  return std::max(lower, 0.5 * upper);
}

}  // namespace

std::span<const quadrature::LinePoint> piece_line_rule(int count) {
  static const auto rules = [] {
    std::array<std::vector<quadrature::LinePoint>, max_piece_points + 1> all;
    for (int points = 1; points <= max_piece_points; ++points) {
      all[points] = quadrature::gauss_legendre(points);
    }
    return all;
  }();
  return rules[count];
}

Piece Piece::between(std::span<const int> corners) {
  const Local first = geometry::node_places[corners.front()];
  const Local last = geometry::node_places[corners.back()];
  if (corners.size() == 3) {
    return triangle_piece(first, geometry::node_places[corners[1]], last);
  }
  return {{first, last, first, last}, static_cast<int>(corners.size()) - 1};
}

int PieceRule::size() const {
  return degree > 0 ? static_cast<int>(quadrature::triangle_rule(degree).size())
                    : counts[0] * counts[1];
}

// A piece, with its place and size in space.
struct PiecePlanner::Placed {
  Placed(const CurvedTriangle& shape, const Piece& part) : piece(part) {
    std::ranges::transform(piece.corners, at.begin(), [&](Local p) { return shape.point(p); });
    const auto longer = [](const Vec3& a, const Vec3& b) {
      return std::sqrt(std::max(dot(a, a), dot(b, b)));
    };
    lengths = {longer(at[1] - at[0], at[3] - at[2]), longer(at[2] - at[0], at[3] - at[1])};
    if (!shape.is_flat()) {
      const auto& [a, b, c, d] = piece.corners;
      sag = norm(shape.point(blend(blend(a, b, 0.5), blend(c, d, 0.5), 0.5)) -
                 0.25 * (at[0] + at[1] + at[2] + at[3]));
    }
  }

  Piece piece;
  std::array<Vec3, 4> at;
  std::array<double, 2> lengths{};
  double sag = 0;
};

// A rule of degree m errs by about c rho^-(m - 1/2) on a length l at the distance d, where the
// kernel is analytic inside the ellipse rho - 1 / rho = 4 d / l. The tests measure that c holds.
PiecePlanner::PiecePlanner(double tolerance) {
  constexpr double error_factor = 0.03;
  for (Reaches& reaches : reaches_) {
    reaches.resize(max_piece_degree + 1);
    for (int degree = 4; degree <= max_piece_degree; ++degree) {
      const double rho = std::pow(std::max(error_factor / tolerance, 10.0), 1 / (degree - 1.5));
      reaches[degree] = std::min(4 / (rho - 1 / rho), 5.0);
    }
    tolerance *= 4;
  }
}

PieceRule PiecePlanner::rule_for(const Placed& placed, double gap, const Reaches& reaches) {
  PieceRule rule{placed.piece};
  int highest = 0;
  for (int direction = 0; direction < placed.piece.dimension; ++direction) {
    int degree = 4;
    while (degree < max_piece_degree && reaches[degree] * gap < placed.lengths[direction]) {
      ++degree;
    }
    // Along a needle the width grows, which takes one degree.
    rule.counts[direction] = (degree + (direction == 0 && placed.piece.dimension == 2 ? 3 : 2)) / 2;
    highest = std::max(highest, degree);
  }
  if (is_triangle(placed.piece) && highest <= max_symmetric_degree &&
      std::ssize(quadrature::triangle_rule(highest)) <= rule.size()) {
    rule.degree = highest;
  }
  return rule;
}

// False if it gave up for too many pieces.
bool PiecePlanner::split(const Side& first, const Side& second, double least_gap,
                         std::vector<RulePair>& rules) const {
  const std::array shapes{&first.shape, &second.shape};
  std::array<std::array<Piece, 2>, 2> needles;
  const std::array counts{as_needles(first, needles[0]), as_needles(second, needles[1])};
  std::vector<std::array<Placed, 2>> open;
  for (int i = 0; i < counts[0] * counts[1]; ++i) {
    std::array pair{Placed(first.shape, needles[0][i / counts[1]]),
                    Placed(second.shape, needles[1][i % counts[1]])};
    const double width =
        std::min(std::ranges::min(pair[0].lengths), std::ranges::min(pair[1].lengths));
    while (true) {
      const double gap =
          std::max(hull_gap(pair[0].at, pair[1].at) - 0.5 * (pair[0].sag + pair[1].sag), least_gap);
      // Pieces that are far closer than the triangles are wide, as across a thin wall, are most of
      // the work. They hold a share of about gap / width of the integral, and may err the more.
      const Reaches& reaches = reaches_[(width > 6 * gap ? 1 : 0) + (width > 20 * gap ? 1 : 0)];
      const auto longest = [&](int side) { return std::ranges::max(pair[side].lengths); };
      const int side = longest(0) >= longest(1) ? 0 : 1;
      if (longest(side) > reaches.back() * gap) {
        const auto [low, high] =
            halves_of(pair[side].piece, pair[side].lengths[0] >= pair[side].lengths[1] ? 0 : 1);
        open.push_back(pair);
        open.back()[side] = {*shapes[side], high};
        pair[side] = {*shapes[side], low};
        continue;
      }
      rules.push_back({rule_for(pair[0], gap, reaches), rule_for(pair[1], gap, reaches)});
      if (rules.size() > most_rule_pairs) {
        return false;
      }
      if (open.empty()) {
        break;
      }
      pair = open.back();
      open.pop_back();
    }
  }
  return true;
}

void PiecePlanner::plan(const Side& first, const Side& second, double core,
                        std::vector<RulePair>& rules) const {
  const Vec3 extent = second.shape.corners[1] - second.shape.corners[0];
  const double size = std::abs(extent.x) + std::abs(extent.y) + std::abs(extent.z);
  rules.clear();
  for (double least_gap = std::max(core, 1e-7 * size); !split(first, second, least_gap, rules);) {
    least_gap = std::max(2 * least_gap, 1e-3 * size);
    rules.clear();
  }
}

}  // namespace betti::kernels
