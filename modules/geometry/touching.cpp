#include "geometry/touching.hpp"

#include "geometry/distance.hpp"

namespace betti::geometry {
namespace {

constexpr double least_gap = 1e-9;
/// Neighbours that enclose a smaller angle lie on each other.
constexpr double least_angle = 1e-6;

/// Two triangles relative to a[0], turned so that the nodes they share come first.
struct Pair {
  Corners a;
  Corners b;
  int shared = 0;
};

Pair pair_of(const Mesh& mesh, Triangle a, Triangle b) {
  int shared = 0;
  for (int i = 0; i < 3; ++i) {
    for (int j = shared; j < 3; ++j) {
      if (a[i] == b[j]) {
        std::swap(a[i], a[shared]);
        std::swap(b[j], b[shared]);
        ++shared;
        break;
      }
    }
  }
  const auto at = [&](int node) { return mesh.nodes[node] - mesh.nodes[a[0]]; };
  return {{Vec3{}, at(a[1]), at(a[2])}, {at(b[0]), at(b[1]), at(b[2])}, shared};
}

double squared_size(const Corners& p) {
  const auto squared = [](const Vec3& v) { return dot(v, v); };
  return std::max({squared(p[1] - p[0]), squared(p[2] - p[1]), squared(p[0] - p[2])});
}

bool folded(const Pair& pair) {
  const Vec3 m = cross(pair.a[1], pair.a[2]);
  const Vec3 n = cross(pair.a[1], pair.b[2]);
  return dot(m, n) > 0 && norm(cross(m, n)) < least_angle * dot(m, n);
}

/// Whether `far` lies wholly beyond the plane through `origin`, but for a shared first corner.
bool beyond(const Corners& far, int shared, const Vec3& origin, const Vec3& axis, double gap) {
  double least = HUGE_VAL;
  for (int k = shared; k < 3; ++k) {
    least = std::min(least, dot(far[k] - origin, axis));
  }
  return least > 0 && least * least > gap * gap * dot(axis, axis);
}

/// Whether `other` is clear of the plane of `own`, or of the wall on one of its edges.
bool clear_of_planes(const Corners& own, const Corners& other, int shared, double gap) {
  const Vec3 n = area_vector(own);
  for (int k = 0; k < 3; ++k) {
    const bool holds_shared_corner = shared == 0 || k != 1;
    if (holds_shared_corner &&
        beyond(other, shared, own[k], cross(own[(k + 1) % 3] - own[k], n), gap)) {
      return true;
    }
  }
  return beyond(other, shared, own[0], n, gap) || beyond(other, shared, own[0], -n, gap);
}

/// Triangles that face each other across a shared corner have a plane through it between them.
bool back_to_back(const Pair& pair, double gap) {
  const Vec3 axis = pair.b[1] + pair.b[2] - pair.a[1] - pair.a[2];
  return beyond(pair.b, 1, {}, axis, gap) && beyond(pair.a, 1, {}, -axis, gap);
}

/// Where triangles meet, an edge of one meets the other; with a shared corner, the opposite edge.
bool edge_meets(const Corners& own, const Corners& other, int shared, double gap) {
  for (int k = 0; k < 3; ++k) {
    if ((shared == 0 || k == 1) && distance(other, own[k], own[(k + 1) % 3]) <= gap) {
      return true;
    }
  }
  return false;
}

}  // namespace

bool touch(const Mesh& mesh, int first, int second) {
  const Pair pair = pair_of(mesh, mesh.triangles[first], mesh.triangles[second]);
  const auto& [a, b, shared] = pair;
  if (shared >= 2) {
    return shared == 3 || folded(pair);
  }
  const double gap = least_gap * std::sqrt(std::min(squared_size(a), squared_size(b))) +
                     rounding_at(mesh.nodes[mesh.triangles[first][0]]);
  if ((shared == 1 && back_to_back(pair, gap)) || clear_of_planes(a, b, shared, gap) ||
      clear_of_planes(b, a, shared, gap)) {
    return false;
  }
  return edge_meets(a, b, shared, gap) || edge_meets(b, a, shared, gap);
}

double touching_margin(const Mesh& mesh) {
  double squared = 0;
  double rounding = 0;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    const Corners corners = mesh.corners(t);
    squared = std::max(squared, squared_size(corners));
    rounding = std::max(rounding, rounding_at(corners[0]));
  }
  return least_gap * std::sqrt(squared) + rounding;
}

}  // namespace betti::geometry
