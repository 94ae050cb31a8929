#include "io/mesh/repair/middles.hpp"

#include "geometry/topology.hpp"
#include "io/mesh/repair/polygon.hpp"

namespace betti::io {
namespace {

std::optional<int> node_on_edge(const std::vector<std::array<Id, 3>>& sorted, int a, int b) {
  const auto [low, high] = std::minmax(a, b);
  const auto found = std::ranges::lower_bound(sorted, std::array<Id, 3>{low, high, 0});
  const bool has_node = found != sorted.end() && (*found)[0] == low && (*found)[1] == high;
  return has_node ? std::optional(static_cast<int>((*found)[2])) : std::nullopt;
}

Vec3 middle_point(const geometry::Mesh& mesh, const EdgeMiddles& middles, int a, int b) {
  const auto node = middles.between(a, b);
  return node ? mesh.nodes[*node] : 0.5 * (mesh.nodes[a] + mesh.nodes[b]);
}

/// Its ninth node, or what the shape functions of eight give: sum(middles) / 2 - sum(corners) / 4.
int quadrilateral_centre(geometry::Mesh& mesh, std::span<const int> corners,
                         const EdgeMiddles& middles) {
  Vec3 bulges;
  Vec3 mean;
  for (int k = 0; k < 4; ++k) {
    if (const auto ninth = middles.between(corners[k], corners[(k + 2) % 4])) {
      return *ninth;
    }
    const Vec3& from = mesh.nodes[corners[k]];
    bulges += middle_point(mesh, middles, corners[k], corners[(k + 1) % 4]) - from;
    mean += from / 4;
  }
  mesh.nodes.push_back(mean + bulges / 2);
  return mesh.node_count() - 1;
}

}  // namespace

EdgeMiddles::EdgeMiddles(std::vector<std::array<Id, 3>> edges, const std::vector<Vec3>& nodes) {
  // Some programs list middle nodes in an order of their own, so they turn up on wrong edges.
  for (std::array<Id, 3>& edge : edges) {
    edge = {std::min(edge[0], edge[1]), std::max(edge[0], edge[1]), edge[2]};
  }
  const auto far = std::partition(edges.begin(), edges.end(), [&](const std::array<Id, 3>& edge) {
    const Vec3& a = nodes[edge[0]];
    const Vec3& b = nodes[edge[1]];
    return norm(nodes[edge[2]] - 0.5 * (a + b)) < 0.3 * norm(b - a);
  });
  misplaced_.assign(far, edges.end());
  edges.erase(far, edges.end());
  edges_ = std::move(edges);
  std::ranges::sort(edges_);
  std::ranges::sort(misplaced_);
}

std::optional<int> EdgeMiddles::between(int a, int b) const { return node_on_edge(edges_, a, b); }

void EdgeMiddles::find(std::span<const int> corners, std::vector<int>& middles) const {
  middles.clear();
  for (std::size_t k = 0; k < corners.size() && !edges_.empty(); ++k) {
    if (const auto node = between(corners[k], corners[(k + 1) % corners.size()])) {
      middles.push_back(*node);
    }
  }
}

int EdgeMiddles::count_misplaced(std::span<const int> corners) const {
  int count = 0;
  for (std::size_t k = 0; k < corners.size(); ++k) {
    const int next = corners[(k + 1) % corners.size()];
    count += node_on_edge(misplaced_, corners[k], next) && !between(corners[k], next) ? 1 : 0;
  }
  return count;
}

void add_curved_polygon(geometry::Mesh& mesh, std::span<const int> corners,
                        const EdgeMiddles& middles) {
  add_polygon(mesh, corners);
  const int centre = corners.size() == 4 ? quadrilateral_centre(mesh, corners, middles) : -1;
  const auto node_between = [&](int a, int b) {
    const auto places = std::ranges::find(corners, a) - std::ranges::find(corners, b);
    if (centre >= 0 && places % 2 == 0) {
      return centre;
    }
    if (const auto node = middles.between(a, b)) {
      return *node;
    }
    mesh.nodes.push_back(middle_point(mesh, middles, a, b));
    return mesh.node_count() - 1;
  };
  while (mesh.middles.size() < mesh.triangles.size()) {
    const auto [a, b, c] = mesh.triangles[mesh.middles.size()];
    mesh.middles.push_back({node_between(a, b), node_between(b, c), node_between(c, a)});
  }
}

void share_middles(geometry::Mesh& mesh) {
  const geometry::Edges edges = edges_of(mesh);
  const auto bulge = [&](int edge, int node) {
    const Vec3& a = mesh.nodes[edges.nodes[edge][0]];
    const Vec3& b = mesh.nodes[edges.nodes[edge][1]];
    return (mesh.nodes[node] - 0.5 * (a + b)) / norm(b - a);
  };
  std::vector<int> chosen(edges.nodes.size(), -1);
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int edge = edges.of_triangle[t][k];
      const int node = mesh.middles[t][k];
      if (chosen[edge] < 0 || norm(bulge(edge, node)) > norm(bulge(edge, chosen[edge]))) {
        chosen[edge] = node;
      }
    }
  }
  constexpr double same_place = 1e-3;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const int edge = edges.of_triangle[t][k];
      const Vec3 own = bulge(edge, mesh.middles[t][k]);
      if (std::min(norm(own), norm(own - bulge(edge, chosen[edge]))) < same_place) {
        mesh.middles[t][k] = chosen[edge];
      }
    }
  }
}

}  // namespace betti::io
