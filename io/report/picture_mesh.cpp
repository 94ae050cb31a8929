#include "io/report/picture_mesh.hpp"

#include <algorithm>
#include <numeric>

#include "geometry/disjoint_sets.hpp"
#include "io/results/grids.hpp"

namespace betti::io {
namespace {

using geometry::Vec3;

/// Adds triangles whose corners are numbered by a source, taking each vertex from it once.
template <class Source>
void add_triangles(PictureMesh& mesh, const std::vector<PictureTriangle>& triangles,
                   std::size_t source_size, const Source& source) {
  std::vector<int> number(source_size, -1);
  for (PictureTriangle triangle : triangles) {
    for (int& vertex : triangle.vertices) {
      if (number[vertex] < 0) {
        number[vertex] = static_cast<int>(mesh.vertices.size());
        mesh.vertices.push_back(source(vertex));
      }
      vertex = number[vertex];
    }
    mesh.triangles.push_back(triangle);
  }
}

/// Takes every `step`th row and column.
PictureMesh planes_picture(const engine::Results& results, int step) {
  PictureMesh mesh;
  for (const engine::GridResult& grid : results.grids) {
    std::vector<PictureTriangle> triangles;
    for (const geometry::Triangle& corners : plane_triangles(grid, step)) {
      triangles.push_back({corners, SurfaceKind::plane, -1});
    }
    add_triangles(mesh, triangles, grid.points.size(), [&](int i) {
      return PictureVertex{grid.points[i].point, *grid.points[i].field};
    });
  }
  mesh.simplified = step > 1;
  return mesh;
}

/// Vertex clustering on a grid of cubes. Only vertices that an edge joins are merged, so the two
/// sides of a thin wall stay apart, and so do the stresses on the two sides of a sharp edge.
class SurfacePicture {
 public:
  SurfacePicture(const engine::Problem& problem, const engine::Results& results)
      : results_(results), origin_(results.mesh.bounds().low), rank_(results.mesh.nodes.size()) {
    std::vector<engine::Condition> conditions = problem.conditions;
    if (!problem.cases.empty()) {
      std::ranges::copy(problem.cases[0].conditions, std::back_inserter(conditions));
    }
    for (const engine::Condition& condition : conditions) {
      kinds_.push_back(kind_of(condition));
    }
    for (const int node : results.node_of_stress_point) {
      const bool is_peak = results.mesh.nodes[node] == results.max_von_mises.point;
      rank_[node] += is_peak ? 100 : 1;
    }
  }

  /// With `cube` 0 nothing is merged.
  void add_to(PictureMesh& mesh, double cube) const {
    const std::vector<int>& node_of = results_.node_of_stress_point;
    Leaders leaders{std::vector<int>(rank_.size()), std::vector<int>(node_of.size())};
    std::iota(leaders.node.begin(), leaders.node.end(), 0);
    std::iota(leaders.point.begin(), leaders.point.end(), 0);
    if (cube > 0) {
      merge(leaders, cube);
      mesh.simplified = true;
    }
    std::vector<PictureTriangle> triangles;
    for (int t = 0; t < results_.mesh.triangle_count(); ++t) {
      const auto [a, b, c] = results_.mesh.triangles[t];
      const std::vector<int>& node = leaders.node;
      if (node[a] != node[b] && node[b] != node[c] && node[c] != node[a]) {
        const auto [p, q, r] = results_.stress_points_of_triangle[t];
        const int condition = results_.condition_of_triangle[t];
        triangles.push_back({{leaders.point[p], leaders.point[q], leaders.point[r]},
                             condition < 0 ? SurfaceKind::free : kinds_[condition],
                             condition});
      }
    }
    add_triangles(mesh, triangles, node_of.size(), [&](int point) {
      const int node = leaders.node[node_of[point]];
      return PictureVertex{results_.mesh.nodes[node],
                           {results_.displacement[node], results_.stress[point]}};
    });
  }

 private:
  /// The node and the stress point that stand for each.
  struct Leaders {
    std::vector<int> node;
    std::vector<int> point;
  };

  /// Gives every member of a set the one with the least cost.
  template <class Cost>
  static void elect(geometry::DisjointSets& sets, std::vector<int>& leader, const Cost& cost) {
    const int count = static_cast<int>(leader.size());
    for (int i = 0; i < count; ++i) {
      int& best = leader[sets.find(i)];
      best = cost(i) < cost(best) ? i : best;
    }
    for (int i = 0; i < count; ++i) {
      leader[i] = leader[sets.find(i)];
    }
  }

  void merge(Leaders& leaders, double cube) const {
    const std::vector<Vec3>& nodes = results_.mesh.nodes;
    const std::vector<int>& node_of = results_.node_of_stress_point;
    std::vector<Vec3> cell;
    cell.reserve(nodes.size());
    for (const Vec3& node : nodes) {
      const Vec3 p = (node - origin_) / cube;
      cell.push_back({std::round(p.x), std::round(p.y), std::round(p.z)});
    }
    geometry::DisjointSets node_sets(static_cast<int>(nodes.size()));
    geometry::DisjointSets point_sets(static_cast<int>(node_of.size()));
    for (const std::array<int, 3>& points : results_.stress_points_of_triangle) {
      for (int k = 0; k < 3; ++k) {
        const int p = points[k];
        const int q = points[(k + 1) % 3];
        if (cell[node_of[p]] == cell[node_of[q]]) {
          node_sets.join(node_of[p], node_of[q]);
          point_sets.join(p, q);
        }
      }
    }
    // Corners outrank edges and edges outrank faces; then the centre of the cube is preferred.
    elect(node_sets, leaders.node, [&](int node) {
      return norm((nodes[node] - origin_) / cube - cell[node]) - rank_[node];
    });
    elect(point_sets, leaders.point, [&](int point) {
      return norm(nodes[node_of[point]] - nodes[leaders.node[node_of[point]]]);
    });
  }

  const engine::Results& results_;
  Vec3 origin_;
  std::vector<int> rank_;
  std::vector<SurfaceKind> kinds_;
};

/// The median over a sample of the triangles.
double typical_edge(const geometry::Mesh& mesh) {
  std::vector<double> lengths;
  for (int t = 0; t < mesh.triangle_count(); t += 1 + mesh.triangle_count() / 1000) {
    lengths.push_back(std::sqrt(2 * geometry::area(mesh.corners(t))));
  }
  const auto middle = lengths.begin() + std::ssize(lengths) / 2;
  std::nth_element(lengths.begin(), middle, lengths.end());
  return *middle;
}

}  // namespace

PictureMesh picture_mesh(const engine::Problem& problem, const engine::Results& results,
                         std::size_t most_bytes) {
  const std::size_t surface_bytes = PictureMesh::vertex_bytes * results.stress.size() +
                                    PictureMesh::triangle_bytes * results.mesh.triangles.size();
  const std::size_t plane_bytes = most_bytes - std::min(surface_bytes, most_bytes * 2 / 3);
  PictureMesh planes = planes_picture(results, 1);
  for (int step = 2; planes.bytes() > plane_bytes; step += step / 2) {
    // Past this step, the planes are too many rather than too fine.
    constexpr int longest_step = 4096;
    planes = step < longest_step ? planes_picture(results, step) : PictureMesh{{}, {}, true};
  }

  const SurfacePicture surface(problem, results);
  const auto excess = [&](std::size_t bytes) {
    return std::sqrt(static_cast<double>(bytes) / static_cast<double>(most_bytes - planes.bytes()));
  };
  constexpr double margin = 1.1;
  double cube =
      excess(surface_bytes) > 1 ? margin * excess(surface_bytes) * typical_edge(results.mesh) : 0;
  while (true) {
    PictureMesh mesh = planes;
    surface.add_to(mesh, cube);
    if (mesh.bytes() <= most_bytes || !(cube > 0)) {
      return mesh;
    }
    cube *= margin * excess(mesh.bytes() - planes.bytes());
  }
}

}  // namespace betti::io
