#include "meshing/cracks/mouth.hpp"

#include <set>

namespace betti::meshing {
namespace {

using Vertex = WorkingMesh::Vertex;

/// A vertex moves by up to this share of an edge, to spare a new one.
constexpr double greatest_move = 0.35;
/// A vertex that cannot move stands for a point within this share of its size.
constexpr double greatest_miss = 0.03;
constexpr double least_quality = 0.2;

/// The share of the way from 0 to 1 at which `is_past` begins to hold.
template <class Test>
double bisect(const Test& is_past) {
  double low = 0;
  double high = 1;
  for (int step = 0; step < 44; ++step) {
    const double middle = 0.5 * (low + high);
    (is_past(middle) ? high : low) = middle;
  }
  return high;
}

class MouthCutter {
 public:
  MouthCutter(Remesher& remesher, const Outline& outline, double tolerance, const SolidView& solid)
      : remesher_(remesher),
        mesh_(remesher.mesh()),
        outline_(outline),
        tolerance_(tolerance),
        solid_(solid) {}

  std::vector<Curve> cut() {
    cut_along_plane();
    for (const EdgeKey& edge : edges_in_plane()) {
      split_if_grazed(edge);
    }
    for (const EdgeKey& edge : edges_in_plane()) {
      cut_at_outline(edge);
    }
    return traced_mouths();
  }

 private:
  [[nodiscard]] const Vec3& point(int vertex) const { return mesh_.vertices[vertex].point; }

  /// -1, 0 or 1: under, in or over the plane.
  [[nodiscard]] int level(int vertex) const {
    const double height = outline_.height(point(vertex));
    if (std::abs(height) < 1e-7 * mesh_.vertices[vertex].size || in_plane_.contains(vertex)) {
      return 0;
    }
    return height > 0 ? 1 : -1;
  }

  [[nodiscard]] bool is_within(int vertex) const {
    return ends_.contains(vertex) || outline_.margin(point(vertex)) <= tolerance_;
  }

  [[nodiscard]] bool crosses(const EdgeKey& edge) const {
    return level(edge[0]) * level(edge[1]) < 0;
  }

  template <class Test>
  [[nodiscard]] std::vector<EdgeKey> near_edges(const Test& test) const {
    std::vector<EdgeKey> edges = mesh_.edges();
    std::erase_if(edges, [&](const EdgeKey& edge) {
      return !test(edge) ||
             outline_.margin(0.5 * (point(edge[0]) + point(edge[1]))) > 1.5 * mesh_.length(edge);
    });
    return edges;
  }

  [[nodiscard]] std::vector<EdgeKey> edges_in_plane() const {
    return near_edges([&](const EdgeKey& e) { return level(e[0]) == 0 && level(e[1]) == 0; });
  }

  [[nodiscard]] double crossing_share(const EdgeKey& edge) const {
    return bisect([&](double share) {
      return outline_.height(remesher_.middle_of(edge, share).point) * level(edge[1]) > 0;
    });
  }

  /// Along an edge in the plane, the point that is on both the plane and the surface.
  [[nodiscard]] Vertex on_section(const EdgeKey& edge, double share) const {
    Vertex vertex = remesher_.middle_of(edge, share);
    const int patch = mesh_.facets[mesh_.facets_on(edge)[0]].patch;
    const double wanted =
        std::lerp(outline_.height(point(edge[0])), outline_.height(point(edge[1])), share);
    for (int step = 0; step < 3 && vertex.curve < 0; ++step) {
      const Vec3 normal = remesher_.surface().project(patch, vertex.point).normal;
      const Vec3 uphill = outline_.normal() - dot(outline_.normal(), normal) * normal;
      const Vec3 move = (wanted - outline_.height(vertex.point)) / dot(uphill, uphill) * uphill;
      if (norm(move) < 0.25 * mesh_.length(edge)) {
        vertex.point = remesher_.surface().project(patch, vertex.point + move).point;
      }
    }
    return vertex;
  }

  int split(const EdgeKey& edge, Vertex vertex) {
    const auto index = static_cast<int>(mesh_.vertices.size());
    vertex.size = 0.5 * (mesh_.vertices[edge[0]].size + mesh_.vertices[edge[1]].size);
    mesh_.vertices.push_back(std::move(vertex));
    mesh_.split(edge, index);
    in_plane_.insert(index);
    return index;
  }

  /// Brings the nearer end of an edge to `target`, which lies on that edge.
  bool try_move(const EdgeKey& edge, double share, const Vertex& target) {
    const int near = edge[share < 0.5 ? 0 : 1];
    if (std::min(share, 1 - share) > greatest_move || mesh_.vertices[near].is_corner ||
        mesh_.vertices[near].curve != target.curve ||
        !remesher_.try_move(near, target, least_quality)) {
      return false;
    }
    in_plane_.insert(near);
    return true;
  }

  void cut_along_plane() {
    const auto crossing = [&] { return near_edges([&](const EdgeKey& e) { return crosses(e); }); };
    // The nearest go first, so that no vertex moves farther than it must.
    std::vector<std::pair<double, EdgeKey>> by_move;
    for (const EdgeKey& edge : crossing()) {
      const double share = crossing_share(edge);
      by_move.emplace_back(std::min(share, 1 - share) * mesh_.length(edge), edge);
    }
    std::ranges::sort(by_move);
    for (const auto& [move, edge] : by_move) {
      if (crosses(edge)) {
        const double share = crossing_share(edge);
        try_move(edge, share, remesher_.middle_of(edge, share));
      }
    }
    for (const EdgeKey& edge : crossing()) {
      for (const int end : edge) {
        if (std::abs(outline_.height(point(end))) < greatest_miss * mesh_.vertices[end].size &&
            (mesh_.vertices[end].is_corner || mesh_.vertices[end].curve >= 0)) {
          in_plane_.insert(end);
        }
      }
    }
    for (const EdgeKey& edge : crossing()) {
      split(edge, remesher_.middle_of(edge, crossing_share(edge)));
    }
  }

  /// Where the outline crosses one edge twice.
  void split_if_grazed(const EdgeKey& edge) {
    const bool within = is_within(edge[0]);
    for (const double share : {0.5, 0.375, 0.625, 0.25, 0.75, 0.125, 0.875}) {
      if (within != is_within(edge[1])) {
        return;
      }
      const Vertex vertex = on_section(edge, share);
      if (within != (outline_.margin(vertex.point) <= tolerance_)) {
        split(edge, vertex);
        return;
      }
    }
  }

  void cut_at_outline(const EdgeKey& edge) {
    const bool ends_within = is_within(edge[1]);
    if (is_within(edge[0]) == ends_within) {
      return;
    }
    // A side of a polygon may lie on the surface.
    const double margin = outline_.margin(point(edge[ends_within ? 1 : 0]));
    const double limit = std::clamp(margin + 1e-3 * tolerance_, 0.0, tolerance_);
    const double share = bisect([&](double at) {
      return (outline_.margin(on_section(edge, at).point) <= limit) == ends_within;
    });
    const Vertex target = on_section(edge, share);
    int end = edge[share < 0.5 ? 0 : 1];
    if (!try_move(edge, share, target) &&
        norm(point(end) - target.point) > greatest_miss * mesh_.vertices[end].size) {
      end = split(edge, target);
    }
    mesh_.vertices[end].is_corner = true;
    ends_.insert(end);
  }

  /// 1 if the plane runs into the solid on the left of an edge, -1 on its right, and else 0.
  [[nodiscard]] int solid_side(const EdgeKey& edge) const {
    const std::vector<int> facets = mesh_.facets_on(edge);
    if (facets.size() != 2) {
      return 0;
    }
    std::array<int, 2> tips{};
    std::array<Vec3, 2> normals;
    for (int i = 0; i < 2; ++i) {
      const WorkingMesh::Facet& facet = mesh_.facets[facets[i]];
      const Vec3 centre = centroid(mesh_.corners(facet));
      tips[i] = facet.opposite(edge);
      normals[i] = solid_.outward_near(remesher_.surface().project(facet.patch, centre).point);
    }
    const Vec3 left = cross(outline_.normal(), point(edge[1]) - point(edge[0]));
    if (level(tips[0]) * level(tips[1]) < 0) {
      return dot(left, normals[0] + normals[1]) < 0 ? 1 : -1;
    }
    // Past a face that lies in the plane, there is solid if the edge is re-entrant.
    const int flat = level(tips[0]) == 0 ? 0 : 1;
    if (level(tips[flat]) != 0 || level(tips[1 - flat]) == 0 ||
        dot(point(tips[1 - flat]) - point(edge[0]), normals[flat]) < 0) {
      return 0;
    }
    return dot(left, point(tips[flat]) - point(edge[0])) < 0 ? 1 : -1;
  }

  [[nodiscard]] std::vector<Curve> traced_mouths() const {
    std::vector<Arc> arcs;
    std::set<std::array<int, 2>> directed;
    for (const EdgeKey& edge : edges_in_plane()) {
      const int side = is_within(edge[0]) && is_within(edge[1]) ? solid_side(edge) : 0;
      const Vec3 middle = on_section(edge, 0.5).point;
      if (side != 0 && outline_.margin(middle) < tolerance_ + 0.1 * mesh_.length(edge)) {
        arcs.push_back({edge[0], edge[1], middle - 0.5 * (point(edge[0]) + point(edge[1]))});
        directed.insert(side > 0 ? edge : std::array{edge[1], edge[0]});
      }
    }
    std::vector<Vec3> points;
    std::vector<int> corners;
    for (int v = 0; v < std::ssize(mesh_.vertices); ++v) {
      points.push_back(point(v));
      const auto leaves_mouth = [&](int other) {
        return mesh_.curve_along(edge_key(v, other)) && !directed.contains({v, other}) &&
               !directed.contains({other, v});
      };
      if (mesh_.vertices[v].is_corner || std::ranges::any_of(mesh_.neighbours(v), leaves_mouth)) {
        corners.push_back(v);
      }
    }
    std::vector<Curve> curves = curves_of(arcs, points, corners);
    for (Curve& curve : curves) {
      if (!directed.contains({curve.nodes[0], curve.nodes[1]})) {
        reverse(curve);
      }
    }
    return curves;
  }

  static void reverse(Curve& curve) {
    const double length = curve.length();
    std::ranges::reverse(curve.nodes);
    std::ranges::reverse(curve.points);
    std::ranges::reverse(curve.bulges);
    std::ranges::reverse(curve.places);
    for (double& place : curve.places) {
      place = length - place;
    }
  }

  Remesher& remesher_;
  WorkingMesh& mesh_;
  const Outline& outline_;
  double tolerance_;
  const SolidView& solid_;
  std::set<int> in_plane_;  ///< Vertices that count as in the plane, whatever their height.
  std::set<int> ends_;      ///< Vertices that count as on the outline.
};

}  // namespace

std::vector<Curve> cut_mouths(Remesher& remesher, const Outline& outline, double tolerance,
                              const SolidView& solid) {
  return MouthCutter(remesher, outline, tolerance, solid).cut();
}

}  // namespace betti::meshing
