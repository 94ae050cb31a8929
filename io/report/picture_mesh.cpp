#include "io/report/picture_mesh.hpp"

#include <algorithm>
#include <map>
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
PictureMesh planes_picture(std::span<const engine::Results> cases, int step) {
  PictureMesh mesh{{}, {}, step > 1, cases.size()};
  for (int index = 0; const engine::GridResult& grid : cases[0].grids) {
    std::vector<PictureTriangle> triangles;
    for (const geometry::Triangle& corners : plane_triangles(grid, step)) {
      triangles.push_back({corners});
    }
    add_triangles(mesh, triangles, grid.points.size(), [&](int i) {
      return PictureVertex{grid.points[i].point, index, i};
    });
    ++index;
  }
  return mesh;
}

/// Stress points that serve all load cases: two corners share one only if they do in every case.
std::vector<std::array<int, 3>> common_points(std::span<const engine::Results> cases) {
  std::vector<std::array<int, 3>> common = cases[0].stress_points_of_triangle;
  for (const engine::Results& other : cases) {
    if (other.stress_points_of_triangle == cases[0].stress_points_of_triangle) {
      continue;
    }
    std::map<std::pair<int, int>, int> numbers;
    for (std::size_t corner = 0; corner < 3 * common.size(); ++corner) {
      int& point = common[corner / 3][corner % 3];
      const int its_point = other.stress_points_of_triangle[corner / 3][corner % 3];
      point = numbers.try_emplace({point, its_point}, numbers.size()).first->second;
    }
  }
  return common;
}

/// Vertex clustering on a grid of cubes. Only vertices that an edge joins are merged, so the two
/// sides of a thin wall stay apart, and so do the stresses on the two sides of a sharp edge.
class SurfacePicture {
 public:
  explicit SurfacePicture(std::span<const engine::Results> cases)
      : results_(cases[0]),
        points_(common_points(cases)),
        origin_(results_.mesh.bounds().low),
        rank_(results_.mesh.nodes.size()) {
    for (int corner = 0; corner < 3 * std::ssize(points_); ++corner) {
      const std::size_t point = points_[corner / 3][corner % 3];
      corner_of_.resize(std::max(corner_of_.size(), point + 1));
      corner_of_[point] = corner;
    }
    for (const int corner : corner_of_) {
      const int node = node_of_.emplace_back(results_.mesh.triangles[corner / 3][corner % 3]);
      const auto peaks_here = [&](const engine::Results& results) {
        return results.mesh.nodes[node] == results.max_von_mises.point ||
               results.mesh.nodes[node] == results.max_von_mises_regular.point;
      };
      rank_[node] += std::ranges::any_of(cases, peaks_here) ? 100 : 1;
    }
  }

  [[nodiscard]] std::size_t point_count() const { return node_of_.size(); }

  /// With `cube` 0 nothing is merged.
  void add_to(PictureMesh& mesh, double cube) const {
    Leaders leaders{std::vector<int>(rank_.size()), std::vector<int>(node_of_.size())};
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
        const auto [p, q, r] = points_[t];
        triangles.push_back({{leaders.point[p], leaders.point[q], leaders.point[r]}, t});
      }
    }
    add_triangles(mesh, triangles, node_of_.size(), [&](int point) {
      const int node = leaders.node[node_of_[point]];
      return PictureVertex{results_.mesh.nodes[node], -1, node, corner_of_[point]};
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
    std::vector<Vec3> cell;
    cell.reserve(nodes.size());
    for (const Vec3& node : nodes) {
      const Vec3 p = (node - origin_) / cube;
      cell.push_back({std::round(p.x), std::round(p.y), std::round(p.z)});
    }
    geometry::DisjointSets node_sets(static_cast<int>(nodes.size()));
    geometry::DisjointSets point_sets(static_cast<int>(node_of_.size()));
    for (const std::array<int, 3>& points : points_) {
      for (int k = 0; k < 3; ++k) {
        const int p = points[k];
        const int q = points[(k + 1) % 3];
        if (cell[node_of_[p]] == cell[node_of_[q]]) {
          node_sets.join(node_of_[p], node_of_[q]);
          point_sets.join(p, q);
        }
      }
    }
    // Corners outrank edges and edges outrank faces; then the centre of the cube is preferred.
    elect(node_sets, leaders.node, [&](int node) {
      return norm((nodes[node] - origin_) / cube - cell[node]) - rank_[node];
    });
    elect(point_sets, leaders.point, [&](int point) {
      return norm(nodes[node_of_[point]] - nodes[leaders.node[node_of_[point]]]);
    });
  }

  const engine::Results& results_;
  std::vector<std::array<int, 3>> points_;  ///< Per triangle.
  std::vector<int> corner_of_, node_of_;    ///< Per point.
  Vec3 origin_;
  std::vector<int> rank_;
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

engine::FieldValue PictureVertex::field(const engine::Results& results) const {
  if (grid >= 0) {
    return results.grids[grid].points[index].field.value_or(engine::FieldValue());
  }
  return {results.displacement[index],
          results.stress[results.stress_points_of_triangle[corner / 3][corner % 3]]};
}

double PictureVertex::error(const engine::Results& results) const {
  return grid >= 0
             ? 0
             : results.stress_error[results.stress_points_of_triangle[corner / 3][corner % 3]];
}

PictureMesh picture_mesh(std::span<const engine::Results> cases, std::size_t most_bytes) {
  const engine::Results& results = cases[0];
  const SurfacePicture surface(cases);
  PictureMesh planes = planes_picture(cases, 1);
  const std::size_t surface_bytes =
      planes.bytes(surface.point_count(), results.mesh.triangles.size());
  const std::size_t plane_bytes = most_bytes - std::min(surface_bytes, most_bytes * 2 / 3);
  for (int step = 2; planes.bytes() > plane_bytes; step += step / 2) {
    // Past this step, the planes are too many rather than too fine.
    constexpr int longest_step = 4096;
    planes =
        step < longest_step ? planes_picture(cases, step) : PictureMesh{{}, {}, true, cases.size()};
  }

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
