#include "meshing/plane_mesh.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace betti::meshing {
namespace {

/// Twice the signed area.
std::int64_t turn(const PlanePoint& a, const PlanePoint& b, const PlanePoint& c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// (a - p) . (b - p)
std::int64_t dot_from(const PlanePoint& p, const PlanePoint& a, const PlanePoint& b) {
  return (a.x - p.x) * (b.x - p.x) + (a.y - p.y) * (b.y - p.y);
}

bool in_circle(const PlanePoint& a, const PlanePoint& b, const PlanePoint& c, const PlanePoint& p) {
  const auto term = [&](const PlanePoint& lifted, const PlanePoint& u, const PlanePoint& v) {
    return static_cast<__int128_t>(dot_from(p, lifted, lifted)) * turn(p, u, v);
  };
  return term(a, b, c) + term(b, c, a) + term(c, a, b) > 0;
}

bool segments_meet(const PlanePoint& a, const PlanePoint& b, const PlanePoint& c,
                   const PlanePoint& d) {
  const auto touches = [](const PlanePoint& u, const PlanePoint& v, const PlanePoint& p) {
    return turn(u, v, p) == 0 && dot_from(p, u, v) <= 0;
  };
  return touches(a, b, c) || touches(a, b, d) || touches(c, d, a) || touches(c, d, b) ||
         ((turn(a, b, c) > 0) != (turn(a, b, d) > 0) && (turn(c, d, a) > 0) != (turn(c, d, b) > 0));
}

bool is_simple(const std::vector<PlanePoint>& p, int count) {
  for (int i = 0; i < count; ++i) {
    for (int j = i + 2; j < (i == 0 ? count - 1 : count); ++j) {
      if (segments_meet(p[i], p[i + 1], p[j], p[(j + 1) % count])) {
        return false;
      }
    }
  }
  return true;
}

/// One polygon round the area: along the outer one, over a bridge, and back along the inner one.
std::vector<int> bridged_outline(const std::vector<PlanePoint>& points, int inner_count) {
  const auto rightmost = [&](auto first, auto last) {
    const auto by_x = [](const PlanePoint& a, const PlanePoint& b) { return a.x < b.x; };
    return static_cast<int>(std::max_element(first, last, by_x) - first);
  };
  const int outer_count = static_cast<int>(points.size()) - inner_count;
  const int inner = rightmost(points.begin(), points.begin() + inner_count);
  const int outer = rightmost(points.begin() + inner_count, points.end());
  std::vector<int> outline;
  for (int k = 0; k <= outer_count; ++k) {
    outline.push_back(inner_count + (outer + k) % outer_count);
  }
  for (int k = inner_count; k >= 0; --k) {
    outline.push_back((inner + k) % inner_count);
  }
  return outline;
}

/// The point that makes a Delaunay triangle with a-b, of those that no side hides; or -1.
int apex_over(const std::vector<PlanePoint>& p, const std::set<std::array<int, 2>>& sides, int a,
              int b) {
  const auto is_hidden = [&](int from, int to) {
    return std::ranges::any_of(sides, [&](const std::array<int, 2>& side) {
      const auto [c, d] = side;
      return c != from && c != to && d != from && d != to &&
             segments_meet(p[from], p[to], p[c], p[d]);
    });
  };
  std::vector<int> left;
  for (const auto& [c, next] : sides) {
    if (turn(p[a], p[b], p[c]) > 0) {
      left.push_back(c);
    }
  }
  while (!left.empty()) {
    const auto best = std::ranges::min_element(
        left, [&](int c, int d) { return in_circle(p[a], p[b], p[d], p[c]); });
    if (!is_hidden(a, *best) && !is_hidden(b, *best)) {
      return *best;
    }
    left.erase(best);
  }
  return -1;
}

}  // namespace

std::optional<PlaneMesh> PlaneMesh::left_of(std::vector<PlanePoint> points,
                                            const std::vector<std::array<int, 2>>& sides) {
  PlaneMesh mesh;
  mesh.points_ = std::move(points);
  for (std::set<std::array<int, 2>> open(sides.begin(), sides.end()); !open.empty();) {
    const auto [a, b] = *open.begin();
    const int c = apex_over(mesh.points_, open, a, b);
    if (c < 0 || mesh.triangles_.size() > 2 * sides.size()) {
      return std::nullopt;
    }
    mesh.triangles_.push_back({a, b, c});
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, c), std::pair(c, a)}) {
      if (open.erase({from, to}) == 0) {
        open.insert({to, from});
      }
    }
  }
  mesh.link_all();
  return mesh;
}

std::optional<PlaneMesh> PlaneMesh::between(std::vector<PlanePoint> points, int inner_count) {
  PlaneMesh mesh;
  mesh.points_ = std::move(points);
  if (!is_simple(mesh.points_, inner_count) ||
      !mesh.clip_ears(bridged_outline(mesh.points_, inner_count))) {
    return std::nullopt;
  }
  mesh.link_all();
  std::vector<int> all(mesh.triangles_.size());
  std::generate(all.begin(), all.end(), [next = 0]() mutable { return next++; });
  mesh.restore_delaunay(all);
  return mesh;
}

bool PlaneMesh::clip_ears(std::vector<int> outline) {
  std::size_t at = 0;
  for (std::size_t failures = 0; outline.size() > 2 && failures < outline.size();) {
    const std::size_t count = outline.size();
    const geometry::Triangle ear{outline[(at + count - 1) % count], outline[at],
                                 outline[(at + 1) % count]};
    const PlanePoint& a = points_[ear[0]];
    const PlanePoint& b = points_[ear[1]];
    const PlanePoint& c = points_[ear[2]];
    const auto blocks = [&](int node) {
      const PlanePoint& p = points_[node];
      return turn(c, a, p) >= 0 && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 &&
             std::ranges::find(ear, node) == ear.end();
    };
    if (turn(a, b, c) > 0 && std::ranges::none_of(outline, blocks)) {
      triangles_.push_back(ear);
      outline.erase(outline.begin() + static_cast<std::ptrdiff_t>(at));
      at = (at + count - 2) % (count - 1);
      failures = 0;
    } else {
      at = (at + 1) % count;
      ++failures;
    }
  }
  return outline.size() == 2;
}

void PlaneMesh::link_all() {
  across_.resize(triangles_.size());
  std::map<std::pair<int, int>, Side> sides;
  for (int t = 0; t < static_cast<int>(triangles_.size()); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int from = triangles_[t][k];
      const int to = triangles_[t][(k + 1) % 3];
      if (const auto other = sides.find({to, from}); other != sides.end()) {
        link({t, k}, other->second);
      } else {
        sides[{from, to}] = {t, k};
      }
    }
  }
}

void PlaneMesh::link(Side first, Side second) {
  across_[first.triangle][first.corner] = second;
  if (second.triangle >= 0) {
    across_[second.triangle][second.corner] = first;
  }
}

/// (a, b, c) and (b, a, d) become (c, a, d) and (d, b, c).
void PlaneMesh::flip(Side side) {
  const auto [t, i] = side;
  const auto [u, j] = across_[t][i];
  const geometry::Triangle first = triangles_[t];
  const int d = triangles_[u][(j + 2) % 3];
  const std::array<Side, 3> of_first = across_[t];
  const std::array<Side, 3> of_second = across_[u];
  triangles_[t] = {first[(i + 2) % 3], first[i], d};
  triangles_[u] = {d, first[(i + 1) % 3], first[(i + 2) % 3]};
  link({t, 0}, of_first[(i + 2) % 3]);
  link({t, 1}, of_second[(j + 1) % 3]);
  link({u, 0}, of_second[(j + 2) % 3]);
  link({u, 1}, of_first[(i + 1) % 3]);
  link({t, 2}, {u, 2});
}

/// Lawson's flips, from the triangles in `changed`; those that are flipped join the list.
void PlaneMesh::restore_delaunay(std::vector<int>& changed) {
  for (std::size_t next = 0; next < changed.size(); ++next) {
    const int t = changed[next];
    for (int k = 0; k < 3; ++k) {
      const Side other = across_[t][k];
      if (other.triangle >= 0 && in_circle(corner(t, 0), corner(t, 1), corner(t, 2),
                                           corner(other.triangle, other.corner + 2))) {
        flip({t, k});
        changed.insert(changed.end(), {t, other.triangle});
        break;
      }
    }
  }
}

/// The triangle that holds `point`, or -1 if the walk there meets a polygon.
int PlaneMesh::find(const PlanePoint& point, int start) const {
  int t = start;
  for (std::size_t step = 0; t >= 0 && step < triangles_.size(); ++step) {
    int k = 0;
    while (k < 3 && turn(corner(t, k), corner(t, k + 1), point) >= 0) {
      ++k;
    }
    if (k == 3) {
      return t;
    }
    t = across_[t][k].triangle;
  }
  return -1;
}

std::vector<int> PlaneMesh::insert(const PlanePoint& point, int start) {
  const int t = find(point, start);
  if (t < 0) {
    return {};
  }
  for (int k = 0; k < 3; ++k) {
    const PlanePoint& a = corner(t, k);
    const PlanePoint& b = corner(t, k + 1);
    // From `point`, the edge spans more than 117 degrees.
    const bool crowded = 2 * dot_from(point, a, b) <= -turn(a, b, point);
    if (point == a || (across_[t][k].triangle < 0 && crowded)) {
      return {};
    }
  }
  const int node = static_cast<int>(points_.size());
  const int count = static_cast<int>(triangles_.size());
  const geometry::Triangle old = triangles_[t];
  const std::array<Side, 3> outside = across_[t];
  std::vector<int> changed{t, count, count + 1};
  points_.push_back(point);
  triangles_.resize(triangles_.size() + 2);
  across_.resize(triangles_.size());
  // A point on an edge leaves a triangle without area, which the first flip removes.
  for (int k = 0; k < 3; ++k) {
    triangles_[changed[k]] = {old[k], old[(k + 1) % 3], node};
    link({changed[k], 0}, outside[k]);
    link({changed[k], 1}, {changed[(k + 1) % 3], 2});
  }
  restore_delaunay(changed);
  std::ranges::sort(changed);
  changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
  return changed;
}

}  // namespace betti::meshing
