#pragma once

#include <functional>
#include <set>
#include <vector>

#include "meshing/remesh/remesher.hpp"

namespace betti::meshing {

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

/// A smooth surface, by the signed distance of a point near it, and its normal there.
struct Cutter {
  std::function<double(const geometry::Vec3&)> height;
  std::function<geometry::Vec3(const geometry::Vec3&)> normal;

  static Cutter plane(const geometry::Vec3& origin, const geometry::Vec3& normal) {
    return {[=](const geometry::Vec3& point) { return dot(point - origin, normal); },
            [=](const geometry::Vec3& /*point*/) { return normal; }};
  }
};

/// Makes edges of a remesher's mesh run along its section by a cutter.
class SectionCut {
 public:
  using Vertex = WorkingMesh::Vertex;
  using EdgeTest = std::function<bool(const EdgeKey&)>;

  /// Only edges that pass `is_near`, and are not frozen, take part.
  SectionCut(Remesher& remesher, Cutter cutter, EdgeTest is_near);

  /// Moves an end of each crossing edge onto the section, or else splits it. A vertex on a curve of
  /// the surface counts as on the section if it is closer than its `greatest_miss`.
  void cut(const std::function<double(const Vertex&)>& greatest_miss);

  [[nodiscard]] double height(const geometry::Vec3& point) const { return cutter_.height(point); }
  /// -1, 0 or 1: under, on or over the cutter.
  [[nodiscard]] int level(int vertex) const;
  [[nodiscard]] std::vector<EdgeKey> edges_on_section() const;
  /// Along an edge of the section, the point that is on both the cutter and the surface.
  [[nodiscard]] Vertex on_section(const EdgeKey& edge, double share) const;

  /// Puts a vertex of the section into an edge, and returns its number.
  int split(const EdgeKey& edge, Vertex vertex);
  /// Brings the nearer end of an edge to `target`, a vertex of the section on that edge.
  bool try_move(const EdgeKey& edge, double share, const Vertex& target);

 private:
  [[nodiscard]] const geometry::Vec3& point(int vertex) const {
    return mesh_.vertices[vertex].point;
  }
  [[nodiscard]] bool crosses(const EdgeKey& edge) const;
  [[nodiscard]] std::vector<EdgeKey> near_edges(const EdgeTest& test) const;
  [[nodiscard]] double crossing_share(const EdgeKey& edge) const;

  Remesher& remesher_;
  WorkingMesh& mesh_;
  Cutter cutter_;
  EdgeTest is_near_;
  std::set<int> on_section_;  ///< Vertices that count as on it, whatever their height.
};

/// Makes arcs along edges curves of the remesher. They end at its corners and curves.
void add_as_curves(std::span<const Arc> arcs, Remesher& remesher);

}  // namespace betti::meshing
