#include "meshing/faces.hpp"

#include <limits>
#include <map>
#include <tuple>

#include "geometry/angles.hpp"
#include "geometry/disjoint_sets.hpp"
#include "geometry/refine.hpp"
#include "geometry/topology.hpp"
#include "quadrature/gauss.hpp"

namespace betti::meshing {
namespace {

using geometry::Vec3;

/// Calls `visit` with each two sides that lie on one edge, and whether they run the same way.
template <class Visit>
void for_each_joint(const geometry::Mesh& mesh, const Visit& visit) {
  const geometry::Edges edges = edges_of(mesh);
  std::vector<geometry::Side> first(edges.nodes.size(), {-1, 0});
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    for (int k = 0; k < 3; ++k) {
      geometry::Side& other = first[edges.of_triangle[t][k]];
      if (other.triangle < 0) {
        other = {t, k};
      } else {
        visit(t, other.triangle, other.from(mesh) == mesh.triangles[t][k]);
      }
    }
  }
}

/// For each triangle, the first one of its patch.
std::vector<int> smooth_patches(const geometry::Mesh& mesh, std::span<const int> face_of_triangle) {
  const double least_cosine = std::cos(geometry::radians(crease_degrees));
  geometry::DisjointSets patches(mesh.triangle_count());
  for_each_joint(mesh, [&](int a, int b, bool same_way) {
    if (face_of_triangle[a] == 0 && face_of_triangle[b] == 0 &&
        (same_way ? -1 : 1) * dot(normal(mesh.corners(a)), normal(mesh.corners(b))) >
            least_cosine) {
      patches.join(a, b);
    }
  });
  std::vector<int> first(mesh.triangles.size());
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    first[t] = patches.find(t);
  }
  return first;
}

}  // namespace

void Extent::include(const geometry::CurvedTriangle& triangle) {
  const auto add = [&](double part, const Vec3& point) {
    area += part;
    centre += part / area * (point - centre);
  };
  ++triangles;
  if (triangle.is_flat()) {
    add(geometry::area(triangle.corners), centroid(triangle.corners));
    return;
  }
  for (const auto& [s, t, weight] : quadrature::triangle_rule(8)) {
    add(weight * norm(triangle.area_vector({s, t})), triangle.point({s, t}));
  }
}

int commonest(std::span<const int> values) {
  return std::ranges::max(values, {}, [&](int value) { return std::ranges::count(values, value); });
}

void number_smooth_patches(const geometry::Mesh& mesh, std::span<int> face_of_triangle) {
  if (std::ranges::count(face_of_triangle, 0) == 0) {
    return;
  }
  if (mesh.order() == 2) {
    std::vector<int> faces;
    for (const int face : face_of_triangle) {
      faces.insert(faces.end(), 4, face);
    }
    number_smooth_patches(facets_of(mesh), faces);
    for (std::size_t t = 0; t < face_of_triangle.size(); ++t) {
      face_of_triangle[t] = commonest(std::span(faces).subspan(4 * t, 4));
    }
    return;
  }
  const std::vector<int> patch_of = smooth_patches(mesh, face_of_triangle);
  std::map<int, Extent> extents;
  geometry::Box box;
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    if (face_of_triangle[t] == 0) {
      extents[patch_of[t]].include(mesh.shape(t));
      for (const Vec3& corner : mesh.corners(t)) {
        box.include(corner);
      }
    }
  }
  // Centres that differ by rounding alone must not decide the order.
  std::vector<std::tuple<double, double, double, double, int>> order;
  for (const auto& [patch, extent] : extents) {
    const Vec3 steps = (extent.centre - box.low) / (1.2345e-5 * box.diagonal());
    order.emplace_back(std::round(steps.x), std::round(steps.y), std::round(steps.z), extent.area,
                       patch);
  }
  std::ranges::sort(order);
  int face = std::min(std::ranges::max(face_of_triangle),
                      std::numeric_limits<int>::max() - mesh.triangle_count());
  std::vector<int> face_of_patch(mesh.triangles.size());
  for (const auto& entry : order) {
    face_of_patch[std::get<int>(entry)] = ++face;
  }
  for (int t = 0; t < mesh.triangle_count(); ++t) {
    face_of_triangle[t] =
        face_of_triangle[t] == 0 ? face_of_patch[patch_of[t]] : face_of_triangle[t];
  }
}

int count_misoriented_edges(const geometry::Mesh& mesh) {
  int count = 0;
  for_each_joint(mesh, [&](int /*a*/, int /*b*/, bool same_way) { count += same_way ? 1 : 0; });
  return count;
}

}  // namespace betti::meshing
