#include "meshing/cracks/crack_face.hpp"

#include <map>
#include <set>
#include <utility>

#include "meshing/limits.hpp"
#include "meshing/plane_mesh.hpp"

namespace betti::meshing {
namespace {

/// A new point keeps this share of its size away from the others.
constexpr double least_spacing = 0.68;
/// Of a triangle over the side that it is built on.
constexpr double greatest_growth = 1.45;
/// Of a side, over its length.
constexpr double greatest_bulge = 0.06;

/// Fills a rim with points row by row, and joins them by Delaunay's rule. It works in a plane
/// across the outline's view, and lifts the nodes onto the crack's surface at the end.
class FaceMesher {
 public:
  FaceMesher(const Outline& outline, const std::vector<RimSide>& rim,
             const Remesher::SizeAt& size_at, const geometry::Mesh& mesh)
      : outline_(outline),
        normal_(outline.view()),
        size_on_surface_(size_at),
        origin_(mesh.nodes[rim[0].from]) {
    std::map<int, int> index_of;
    Vec3 farthest;
    for (const RimSide& side : rim) {
      if (index_of.try_emplace(side.from, static_cast<int>(nodes_.size())).second) {
        nodes_.push_back(side.from);
        face_.vertices.push_back({.point = lowered(mesh.nodes[side.from]), .is_corner = true});
        farthest = std::max(farthest, face_.vertices.back().point - origin_,
                            [](const Vec3& a, const Vec3& b) { return norm(a) < norm(b); });
      }
    }
    unit_ = 2 * norm(farthest) / plane_limit;
    axes_[0] = normalized(farthest - dot(farthest, normal_) * normal_);
    axes_[1] = cross(normal_, axes_[0]);
    std::vector<std::array<int, 2>> sides;
    for (const RimSide& side : rim) {
      sides.push_back({index_of.at(side.from), index_of.at(side.to)});
      middles_[edge_key(sides.back()[0], sides.back()[1])] = side.middle;
      if (side.is_front) {
        front_sides_.push_back(sides.back());
        on_front_.insert(sides.back().begin(), sides.back().end());
      }
    }
    std::vector<PlanePoint> points;
    for (const WorkingMesh::Vertex& vertex : face_.vertices) {
      points.push_back(flat(vertex.point));
      by_first_axis_.emplace(dot(vertex.point - origin_, axes_[0]), vertex.point);
    }
    std::optional<PlaneMesh> plane = PlaneMesh::left_of(std::move(points), sides);
    if (!plane) {
      outline.refuse_grazing(origin_);
    }
    plane_ = std::move(*plane);
  }

  void add_to(geometry::Mesh& mesh) {
    add_first_row();
    while (add_row() || fill_holes()) {
      if (std::ssize(plane_.triangles()) > max_crack_triangles) {
        outline_.refuse_too_fine(origin_);
      }
    }
    for (const geometry::Triangle& triangle : plane_.triangles()) {
      face_.add({triangle, 0, normal_});
    }
    split_chords();
    for (int sweep = 0; sweep < 4; ++sweep) {
      for (int v = 0; v < std::ssize(face_.vertices); ++v) {
        relax(v);
      }
    }
    append(mesh);
  }

 private:
  [[nodiscard]] const Vec3& point(int vertex) const { return face_.vertices[vertex].point; }

  [[nodiscard]] Vec3 lowered(const Vec3& point) const {
    return point - dot(point - origin_, normal_) * normal_;
  }
  [[nodiscard]] Vec3 lifted(const Vec3& point) const { return outline_.seen_through(point).point; }
  [[nodiscard]] double size_at(const Vec3& point) const { return size_on_surface_(lifted(point)); }

  [[nodiscard]] PlanePoint flat(const Vec3& point) const {
    return {std::llround(dot(point - origin_, axes_[0]) / unit_),
            std::llround(dot(point - origin_, axes_[1]) / unit_)};
  }

  bool try_insert(const Vec3& target, double spacing, int triangle) {
    const double along = dot(target - origin_, axes_[0]);
    const auto is_close = [&](const auto& entry) { return norm(entry.second - target) < spacing; };
    if (norm(target - origin_) > unit_ * plane_limit ||
        std::any_of(by_first_axis_.lower_bound(along - spacing),
                    by_first_axis_.upper_bound(along + spacing), is_close) ||
        plane_.insert(flat(target), triangle).empty()) {
      return false;
    }
    by_first_axis_.emplace(along, target);
    face_.vertices.push_back({target});
    return true;
  }

  /// The point on the left of a side that is `size` from both its ends.
  [[nodiscard]] Vec3 apex(int from, int to, double size) const {
    const Vec3 side = point(to) - point(from);
    return point(from) + 0.5 * side +
           std::sqrt(size * size / dot(side, side) - 0.25) * cross(normal_, side);
  }

  void add_first_row() {
    for (const auto& [from, to] : front_sides_) {
      const auto has_side = [from = from, to = to](const geometry::Triangle& triangle) {
        return std::ranges::count(triangle, from) + std::ranges::count(triangle, to) == 2;
      };
      const auto triangle =
          std::ranges::find_if(plane_.triangles(), has_side) - plane_.triangles().begin();
      const double size = norm(point(to) - point(from));
      if (try_insert(apex(from, to, size), 0.55 * size, static_cast<int>(triangle))) {
        face_.vertices.back().is_corner = true;
      }
    }
  }

  bool add_row() {
    const auto old = static_cast<int>(face_.vertices.size());
    for (int t = 0; t < std::ssize(plane_.triangles()); ++t) {
      for (int k = 0; k < 3; ++k) {
        const geometry::Triangle triangle = plane_.triangles()[t];
        const int from = triangle[k];
        const int to = triangle[(k + 1) % 3];
        const double length = norm(point(to) - point(from));
        if (std::max(from, to) >= old) {
          continue;
        }
        const double size = std::min(size_at(apex(from, to, length)), greatest_growth * length);
        if (length < 1.5 * size &&
            norm(point(triangle[(k + 2) % 3]) - apex(from, to, size)) > least_spacing * size) {
          try_insert(apex(from, to, size), least_spacing * size, t);
        }
      }
    }
    return std::ssize(face_.vertices) > old;
  }

  /// For triangles that are too large, but have no side to build on.
  bool fill_holes() {
    const std::size_t old = face_.vertices.size();
    for (int t = 0; t < std::ssize(plane_.triangles()); ++t) {
      const auto [a, b, c] = plane_.triangles()[t];
      const Vec3 centre = (point(a) + point(b) + point(c)) / 3;
      try_insert(centre, 0.8 * size_at(centre), t);
    }
    return face_.vertices.size() > old;
  }

  void split_chords() {
    for (const EdgeKey& edge : face_.edges()) {
      if (on_front_.contains(edge[0]) && on_front_.contains(edge[1]) && !middles_.contains(edge)) {
        face_.vertices.push_back({0.5 * (point(edge[0]) + point(edge[1]))});
        face_.split(edge, static_cast<int>(face_.vertices.size()) - 1);
      }
    }
  }

  /// The least height over the longest side, of the triangles at a vertex.
  [[nodiscard]] double fatness_at(int vertex) const {
    double least = HUGE_VAL;
    for (const int facet : face_.vertices[vertex].facets) {
      const geometry::Corners corners = face_.corners(face_.facets[facet]);
      least = std::min(least,
                       2 * dot(area_vector(corners), normal_) / std::pow(longest_edge(corners), 2));
    }
    return least;
  }

  /// The first row moves only where it has made a poor triangle.
  void relax(int vertex) {
    const double before = fatness_at(vertex);
    if (vertex < std::ssize(nodes_) || (face_.vertices[vertex].is_corner && before > 0.35)) {
      return;
    }
    const std::vector<int> ring = face_.neighbours(vertex);
    Vec3 move;
    for (const int other : ring) {
      move += (point(other) - point(vertex)) / static_cast<double>(ring.size());
    }
    const Vec3 old = std::exchange(face_.vertices[vertex].point, point(vertex) + move);
    if (fatness_at(vertex) < std::min(before, 0.5)) {
      face_.vertices[vertex].point = old;
    }
  }

  /// Across a kink, the surface may lie too far from a side for a parabola to follow.
  [[nodiscard]] Vec3 middle_of(const Vec3& from, const Vec3& to) const {
    const Vec3 middle = 0.5 * (from + to);
    if (outline_.is_plane()) {
      return middle;
    }
    const Outline::OnSurface foot = outline_.seen_through(middle);
    const Vec3 across = normalized(cross(to - from, cross(foot.normal, to - from)));
    const double most = greatest_bulge * norm(to - from);
    return middle + std::clamp(dot(foot.point - middle, foot.normal), -most, most) * across;
  }

  void append(geometry::Mesh& mesh) {
    while (nodes_.size() < face_.vertices.size()) {
      mesh.nodes.push_back(lifted(face_.vertices[nodes_.size()].point));
      nodes_.push_back(mesh.node_count() - 1);
    }
    for (const WorkingMesh::Facet& facet : face_.facets) {
      geometry::Triangle& corners = mesh.triangles.emplace_back();
      geometry::Triangle& middles = mesh.middles.emplace_back();
      for (int k = 0; k < 3; ++k) {
        const EdgeKey edge = edge_key(facet.vertices[k], facet.vertices[(k + 1) % 3]);
        const auto [middle, is_new] = middles_.try_emplace(edge, mesh.node_count());
        if (is_new) {
          mesh.nodes.push_back(middle_of(mesh.nodes[nodes_[edge[0]]], mesh.nodes[nodes_[edge[1]]]));
        }
        corners[k] = nodes_[facet.vertices[k]];
        middles[k] = middle->second;
      }
    }
  }

  const Outline& outline_;
  Vec3 normal_;
  const Remesher::SizeAt& size_on_surface_;
  Vec3 origin_;
  std::array<Vec3, 2> axes_;
  double unit_ = 0;
  PlaneMesh plane_;
  WorkingMesh face_;        ///< Its vertices are numbered as the plane's, those of the rim first.
  std::vector<int> nodes_;  ///< Of the vertices, in the whole mesh.
  std::multimap<double, Vec3> by_first_axis_;  ///< The points of `plane_`.
  std::map<EdgeKey, int> middles_;
  std::vector<std::array<int, 2>> front_sides_;
  std::set<int> on_front_;
};

}  // namespace

void add_crack_face(const Outline& outline, const std::vector<RimSide>& rim,
                    const Remesher::SizeAt& size_at, geometry::Mesh& mesh) {
  FaceMesher(outline, rim, size_at, mesh).add_to(mesh);
}

}  // namespace betti::meshing
