#include "engine/contact/segments.hpp"

#include <algorithm>

#include "geometry/polygon.hpp"

namespace betti::engine {
namespace {

using geometry::CurvedTriangle;
using geometry::Vec3;

// A segment may reach this share of its master's size past a side. The error goes as its square.
constexpr double overhang = 2e-3;
constexpr int most_cuts = 40;
constexpr int segment_degree = 6;

// The barycentric coordinates of a point's foot on a triangle, which go on linearly beyond it.
std::array<double, 3> weights_over(const CurvedTriangle& master, const Vec3& point) {
  const geometry::Local foot = master.closest(point);
  const auto [along_s, along_t] = master.tangents(foot);
  const Vec3 normal = cross(along_s, along_t);
  const Vec3 turned = cross(normal, point - master.point(foot)) / dot(normal, normal);
  return geometry::Local{foot.s + dot(turned, along_t), foot.t - dot(turned, along_s)}.weights();
}

// Its corners are places (s, t, 0) on the slave.
struct Segment {
  std::vector<Vec3> corners;
  int cuts = 0;

  void add_rule(std::vector<quadrature::TrianglePoint>& rule) const {
    for (std::size_t k = 2; k < corners.size(); ++k) {
      const geometry::Corners piece{corners[0], corners[k - 1], corners[k]};
      for (const auto& [s, t, weight] : quadrature::triangle_rule(segment_degree)) {
        const Vec3 at = geometry::point_at(piece, s, t);
        rule.push_back({at.x, at.y, 2 * geometry::area(piece) * weight});
      }
    }
  }
};

}  // namespace

std::vector<quadrature::TrianglePoint> rule_on_segments(const CurvedTriangle& slave,
                                                        const geometry::Mesh& masters,
                                                        const geometry::Locator& locator) {
  std::vector<quadrature::TrianglePoint> rule;
  std::vector<Segment> open{{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}}};
  while (!open.empty()) {
    const Segment segment = std::move(open.back());
    open.pop_back();
    Vec3 centre;
    for (const Vec3& corner : segment.corners) {
      centre += corner / static_cast<double>(segment.corners.size());
    }
    const CurvedTriangle master =
        masters.shape(locator.closest(slave.point({centre.x, centre.y})).triangle);
    const auto weights_at = [&](const Vec3& at) {
      return weights_over(master, slave.point({at.x, at.y}));
    };
    std::array<unsigned, 3> sides{};  // Bit 0: a corner lies within that side. Bit 1: beyond it.
    for (const Vec3& corner : segment.corners) {
      for (int k = 0; const double weight : weights_at(corner)) {
        sides[k++] |= (weight > overhang ? 1U : 0U) | (weight < -overhang ? 2U : 0U);
      }
    }
    const auto crossing = std::ranges::find(sides, 3U) - sides.begin();
    if (crossing == 3 || segment.cuts == most_cuts) {
      segment.add_rule(rule);
      continue;
    }
    for (const double sign : {1, -1}) {
      const auto depth = [&](const Vec3& at) { return sign * weights_at(at)[crossing]; };
      open.push_back({geometry::clipped(segment.corners, depth), segment.cuts + 1});
    }
  }
  return rule;
}

}  // namespace betti::engine
