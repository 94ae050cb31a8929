#include "meshing/cracks/mouth.hpp"

#include <set>

#include "meshing/remesh/section_cut.hpp"

namespace betti::meshing {
namespace {

using Vertex = WorkingMesh::Vertex;

/// A vertex that cannot move stands for a point within this share of its size.
constexpr double greatest_miss = 0.03;

class MouthCutter {
 public:
  MouthCutter(Remesher& remesher, const Outline& outline, double tolerance, const SolidView& solid)
      : remesher_(remesher),
        mesh_(remesher.mesh()),
        outline_(outline),
        tolerance_(tolerance),
        solid_(solid),
        section_(remesher,
                 {[&outline](const Vec3& p) { return outline.height(p); },
                  [&outline](const Vec3& p) { return outline.seen_through(p).normal; }},
                 [this](const EdgeKey& edge) { return is_near(edge); }) {}

  std::vector<Curve> cut() {
    section_.cut([](const Vertex& vertex) { return greatest_miss * vertex.size; });
    for (const EdgeKey& edge : section_.edges_on_section()) {
      split_if_grazed(edge);
    }
    for (const EdgeKey& edge : section_.edges_on_section()) {
      cut_at_outline(edge);
    }
    return traced_mouths();
  }

 private:
  [[nodiscard]] const Vec3& point(int vertex) const { return mesh_.vertices[vertex].point; }

  [[nodiscard]] bool is_within(int vertex) const {
    return ends_.contains(vertex) || outline_.margin(point(vertex)) <= tolerance_;
  }

  [[nodiscard]] bool is_near(const EdgeKey& edge) const {
    const Vec3 middle = 0.5 * (point(edge[0]) + point(edge[1]));
    const double length = mesh_.length(edge);
    return outline_.may_reach(middle, 2.5 * length) && outline_.margin(middle) <= 1.5 * length &&
           std::abs(outline_.height(middle)) <= 2 * length;
  }

  /// Where the outline crosses one edge twice.
  void split_if_grazed(const EdgeKey& edge) {
    const bool within = is_within(edge[0]);
    for (const double share : {0.5, 0.375, 0.625, 0.25, 0.75, 0.125, 0.875}) {
      if (within != is_within(edge[1])) {
        return;
      }
      const Vertex vertex = section_.on_section(edge, share);
      if (within != (outline_.margin(vertex.point) <= tolerance_)) {
        section_.split(edge, vertex);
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
      return (outline_.margin(section_.on_section(edge, at).point) <= limit) == ends_within;
    });
    const Vertex target = section_.on_section(edge, share);
    int end = edge[share < 0.5 ? 0 : 1];
    if (!section_.try_move(edge, share, target) &&
        norm(point(end) - target.point) > greatest_miss * mesh_.vertices[end].size) {
      end = section_.split(edge, target);
    }
    mesh_.vertices[end].is_corner = true;
    ends_.insert(end);
  }

  /// 1 if the crack's surface runs into the solid on the left of an edge, -1 on its right, and else
  /// 0.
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
    const Vec3 left =
        cross(outline_.seen_through(point(edge[0])).normal, point(edge[1]) - point(edge[0]));
    if (section_.level(tips[0]) * section_.level(tips[1]) < 0) {
      return dot(left, normals[0] + normals[1]) < 0 ? 1 : -1;
    }
    // Past a face that lies in the plane, there is solid if the edge is re-entrant.
    const int flat = section_.level(tips[0]) == 0 ? 0 : 1;
    if (section_.level(tips[flat]) != 0 || section_.level(tips[1 - flat]) == 0 ||
        dot(point(tips[1 - flat]) - point(edge[0]), normals[flat]) < 0) {
      return 0;
    }
    return dot(left, point(tips[flat]) - point(edge[0])) < 0 ? 1 : -1;
  }

  [[nodiscard]] std::vector<Curve> traced_mouths() const {
    std::vector<Arc> arcs;
    std::set<std::array<int, 2>> directed;
    for (const EdgeKey& edge : section_.edges_on_section()) {
      const int side = is_within(edge[0]) && is_within(edge[1]) ? solid_side(edge) : 0;
      const Vec3 middle = section_.on_section(edge, 0.5).point;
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
  SectionCut section_;
  std::set<int> ends_;  ///< Vertices that count as on the outline.
};

}  // namespace

std::vector<Curve> cut_mouths(Remesher& remesher, const Outline& outline, double tolerance,
                              const SolidView& solid) {
  return MouthCutter(remesher, outline, tolerance, solid).cut();
}

}  // namespace betti::meshing
