#include "meshing/plane_fill.hpp"

#include <algorithm>
#include <map>
#include <queue>
#include <tuple>

namespace betti::meshing {
namespace {

/// Frontal Delaunay refinement: triangles with the shortest edges come first, and each gets a point
/// at the wanted size from that edge, so the mesh grows from the rim in rings.
class RingGrower {
 public:
  RingGrower(PlaneMesh& mesh, std::vector<double> sizes, SizeRule rule)
      : mesh_(mesh), rule_(std::move(rule)), sizes_(std::move(sizes)) {}

  void grow() {
    for (int t = 0; t < static_cast<int>(mesh_.triangles().size()); ++t) {
      consider(t);
    }
    while (!queue_.empty()) {
      const Candidate next = queue_.top();
      queue_.pop();
      if (mesh_.triangles()[next.triangle] != next.nodes) {
        continue;
      }
      const std::vector<int> changed = mesh_.insert(next.point, next.triangle);
      sizes_.resize(mesh_.points().size(), next.size);
      for (const int t : changed) {
        consider(t);
      }
    }
  }

 private:
  struct Candidate {
    double size;
    int triangle;
    geometry::Triangle nodes;
    PlanePoint point;

    bool operator<(const Candidate& other) const {
      return std::tie(other.size, other.nodes) < std::tie(size, nodes);
    }
  };

  [[nodiscard]] Vec3 at(int node) const { return as_vector(mesh_.points()[node]); }

  [[nodiscard]] double size_at(const Vec3& p, const geometry::Triangle& nodes) const {
    double grown = HUGE_VAL;
    double least = HUGE_VAL;
    for (const int node : nodes) {
      grown = std::min(grown, sizes_[node] + rule_.growth * norm(p - at(node)));
      least = std::min(least, sizes_[node]);
    }
    return std::min({grown, std::max(least, rule_.usual(p)), rule_.limit(p)});
  }

  void consider(int t) {
    const geometry::Triangle nodes = mesh_.triangles()[t];
    geometry::Corners p{at(nodes[0]), at(nodes[1]), at(nodes[2])};
    for (int k = 0; k < 2 && norm(p[1] - p[0]) > std::min(norm(p[2] - p[1]), norm(p[0] - p[2]));
         ++k) {
      std::rotate(p.begin(), p.begin() + 1, p.end());
    }
    const double half = 0.5 * norm(p[1] - p[0]);
    const Vec3 middle = 0.5 * (p[0] + p[1]);
    const Vec3 inward = cross({0, 0, 1}, normalized(p[1] - p[0]));
    const double to_circumcentre = half * dot(p[0] - p[2], p[1] - p[2]) / (2 * geometry::area(p));
    const double size = size_at(middle + std::min(to_circumcentre, half) * inward, nodes);
    if (std::hypot(to_circumcentre, half) < 0.8 * size) {
      return;
    }
    const double ideal = std::sqrt(std::max(size * size - half * half, half * half));
    const Vec3 point = middle + std::min(to_circumcentre, ideal) * inward;
    if (norm(point) < plane_limit) {
      queue_.push({size_at(point, nodes), t, nodes, as_point(point)});
    }
  }

  PlaneMesh& mesh_;
  SizeRule rule_;
  std::vector<double> sizes_;  ///< Per point.
  std::priority_queue<Candidate> queue_;
};

}  // namespace

void grow_rings(PlaneMesh& mesh, std::vector<double> sizes, SizeRule rule) {
  RingGrower(mesh, std::move(sizes), std::move(rule)).grow();
}

bool fill_plane(geometry::Mesh& mesh, std::span<const std::array<int, 2>> sides, const Vec3& normal,
                const std::function<double(const Vec3&)>& size) {
  constexpr double growth = 0.7;
  const Vec3 first = mesh.nodes[sides[0][0]];
  double reach = 0;
  for (const auto& [from, to] : sides) {
    reach = std::max(reach, norm(mesh.nodes[from] - first));
  }
  const PlaneFrame frame =
      frame_towards(first, mesh.nodes[sides[0][1]], normal, reach / (0.99 * plane_limit));
  std::map<int, int> point_of_node;
  std::vector<int> nodes;
  std::vector<PlanePoint> points;
  std::vector<double> sizes;
  std::vector<std::array<int, 2>> local;
  for (const std::array<int, 2>& side : sides) {
    std::array<int, 2>& ends = local.emplace_back();
    for (int k = 0; k < 2; ++k) {
      const auto [found, is_new] = point_of_node.try_emplace(side[k], std::ssize(nodes));
      if (is_new) {
        nodes.push_back(side[k]);
        points.push_back(as_point(frame.to_plane(mesh.nodes[side[k]])));
        sizes.push_back(0);
      }
      ends[k] = found->second;
      sizes[ends[k]] += 0.5 * norm(mesh.nodes[side[1]] - mesh.nodes[side[0]]) / frame.unit;
    }
  }
  std::optional<PlaneMesh> plane = PlaneMesh::left_of(std::move(points), local);
  if (!plane) {
    return false;
  }
  grow_rings(*plane, std::move(sizes), {growth, frame.in_plane(size), frame.in_plane(size)});
  for (std::size_t k = nodes.size(); k < plane->points().size(); ++k) {
    nodes.push_back(mesh.node_count());
    mesh.nodes.push_back(frame.to_world(as_vector(plane->points()[k])));
  }
  for (const auto& [a, b, c] : plane->triangles()) {
    mesh.triangles.push_back({nodes[a], nodes[b], nodes[c]});
  }
  return true;
}

void complete_middles(geometry::Mesh& mesh) {
  std::map<std::pair<int, int>, int> middle_of_edge;
  for (std::size_t t = 0; t < mesh.triangles.size() && mesh.order() == 2; ++t) {
    const bool has_middles = t < mesh.middles.size();
    mesh.middles.resize(std::max(mesh.middles.size(), t + 1));
    for (int k = 0; k < 3; ++k) {
      const auto [a, b] = std::minmax(mesh.triangles[t][k], mesh.triangles[t][(k + 1) % 3]);
      const auto [middle, is_new] =
          middle_of_edge.try_emplace({a, b}, has_middles ? mesh.middles[t][k] : mesh.node_count());
      if (is_new && !has_middles) {
        mesh.nodes.push_back(0.5 * (mesh.nodes[a] + mesh.nodes[b]));
      }
      mesh.middles[t][k] = middle->second;
    }
  }
}

}  // namespace betti::meshing
